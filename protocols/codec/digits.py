"""Small numbers in ASCII, with zeros on the left. Looking one up is faster than formatting it."""

from typing import Final

DIGITS_1: Final = [b"%d" % number for number in range(10)]
DIGITS_2: Final = [b"%02d" % number for number in range(100)]
DIGITS_3: Final = [b"%03d" % number for number in range(1000)]
