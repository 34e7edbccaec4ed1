"""The tags, message types and reject reasons of FIX 4.2 and of Nasdaq's two dialects.

A tag that Nasdaq borrowed from a later FIX version has that version's name. Where we know only
the number of one of Nasdaq's own, the name is ours.
"""

from enum import IntEnum, StrEnum
from functools import lru_cache
from typing import Final


class Tag(IntEnum):
    # Header and trailer
    BEGIN_STRING = 8
    BODY_LENGTH = 9
    CHECK_SUM = 10
    MSG_SEQ_NUM = 34
    MSG_TYPE = 35
    POSS_DUP_FLAG = 43
    SENDER_COMP_ID = 49
    SENDER_SUB_ID = 50
    SENDING_TIME = 52
    TARGET_COMP_ID = 56
    TARGET_SUB_ID = 57
    SIGNATURE = 89
    SECURE_DATA_LEN = 90
    SECURE_DATA = 91
    SIGNATURE_LENGTH = 93
    POSS_RESEND = 97
    ON_BEHALF_OF_COMP_ID = 115
    ON_BEHALF_OF_SUB_ID = 116
    ORIG_SENDING_TIME = 122
    DELIVER_TO_COMP_ID = 128
    DELIVER_TO_SUB_ID = 129
    SENDER_LOCATION_ID = 142
    TARGET_LOCATION_ID = 143
    ON_BEHALF_OF_LOCATION_ID = 144
    DELIVER_TO_LOCATION_ID = 145
    XML_DATA_LEN = 212
    XML_DATA = 213
    MESSAGE_ENCODING = 347
    LAST_MSG_SEQ_NUM_PROCESSED = 369
    ON_BEHALF_OF_SENDING_TIME = 370

    # Session messages and rejects
    BEGIN_SEQ_NO = 7
    END_SEQ_NO = 16
    NEW_SEQ_NO = 36
    REF_SEQ_NUM = 45
    TEXT = 58
    RAW_DATA_LENGTH = 95
    RAW_DATA = 96
    ENCRYPT_METHOD = 98
    HEART_BT_INT = 108
    TEST_REQ_ID = 112
    GAP_FILL_FLAG = 123
    RESET_SEQ_NUM_FLAG = 141
    ENCODED_TEXT_LEN = 354
    ENCODED_TEXT = 355
    REF_TAG_ID = 371
    REF_MSG_TYPE = 372
    SESSION_REJECT_REASON = 373
    BUSINESS_REJECT_REF_ID = 379
    BUSINESS_REJECT_REASON = 380
    NO_MSG_TYPES = 384
    MSG_DIRECTION = 385
    PASSWORD = 554
    NEW_PASSWORD = 925

    # Orders and reports
    ACCOUNT = 1
    AVG_PX = 6
    CL_ORD_ID = 11
    CUM_QTY = 14
    EXEC_ID = 17
    EXEC_INST = 18
    EXEC_REF_ID = 19
    EXEC_TRANS_TYPE = 20
    HANDL_INST = 21
    LAST_PX = 31
    LAST_SHARES = 32
    ORDER_ID = 37
    ORDER_QTY = 38
    ORD_STATUS = 39
    ORD_TYPE = 40
    ORIG_CL_ORD_ID = 41
    PRICE = 44
    RULE_80A = 47
    SIDE = 54
    SYMBOL = 55
    TIME_IN_FORCE = 59
    TRANSACT_TIME = 60
    EXEC_BROKER = 76
    NO_ALLOCS = 78
    ALLOC_ACCOUNT = 79
    ALLOC_SHARES = 80
    CXL_REJ_REASON = 102
    ORD_REJ_REASON = 103
    MAX_FLOOR = 111
    EXEC_TYPE = 150
    LEAVES_QTY = 151
    SECURITY_EXCHANGE = 207
    TRADING_SESSION_ID = 336
    EXEC_RESTATEMENT_REASON = 378
    NO_TRADING_SESSIONS = 386
    CXL_REJ_RESPONSE_TO = 434
    DISPLAY_RANGE = 8020

    # Options only
    OPEN_CLOSE = 77
    STOP_PX = 99
    SECURITY_TYPE = 167
    MATURITY_MONTH_YEAR = 200
    PUT_OR_CALL = 201
    STRIKE_PRICE = 202
    CUSTOMER_OR_FIRM = 204
    MATURITY_DAY = 205
    EXPIRE_DATE = 432
    CLEARING_FIRM = 439
    CLEARING_ACCOUNT = 440
    MULTI_LEG_REPORTING_TYPE = 442
    MATURITY_DATE = 541
    NO_LEGS = 555
    LEG_POSITION_EFFECT = 564
    LEG_PRICE = 566
    LEG_SYMBOL = 600
    LEG_CFI_CODE = 608
    LEG_MATURITY_DATE = 611
    LEG_STRIKE_PRICE = 612
    LEG_RATIO_QTY = 623
    LEG_SIDE = 624
    LEG_REF_ID = 654
    ROUTING_STRATEGY = 847
    DISPLAY_WHEN = 1083
    PRICE_PROTECTION_SCOPE = 1092
    LIST_UPDATE_ACTION = 1324
    NO_PARTY_DETAILS = 1671
    PARTY_DETAIL_ID = 1691
    PARTY_DETAIL_ID_SOURCE = 1692
    PARTY_DETAIL_ROLE = 1693
    ENTITLEMENT_REQUEST_ID = 1770
    NO_PARTY_ENTITLEMENTS = 1772
    ENTITLEMENT_REQUEST_RESULT = 1881
    ENTITLEMENT_REQUEST_STATUS = 1882
    ENTITLEMENT_STATUS = 1883
    STEP_UP_PRICE_TYPE = 9043
    STEP_UP_PRICE = 9044
    STOCK_LEG_GIVE_UP = 9076
    SPECIAL_ORD_TYPE = 9202
    EXPOSURE_FLAG = 9203
    BROKER_PCT = 9204
    RFP_ID = 9210
    RFP_INSTR = 9211
    AUCTION_ID = 9370
    AUCTION_TYPE = 9373
    AUCTION_DURATION = 9379
    SESSION_ELIGIBILITY = 9380
    CONTRA_LEG_POSITION_EFFECT = 9564
    CONTRA_SIDE_SHORT_SELL = 9624
    LIQUIDITY_INDICATOR = 9730

    # Equities only
    CLIENT_ID = 109
    MIN_QTY = 110
    LOCATE_REQD = 114
    EXPIRE_TIME = 126
    PEG_DIFFERENCE = 211
    TRAD_SES_STATUS = 340
    MASS_CANCEL_REJECT_REASON = 532
    DISPLAY_INST = 9140
    CROSS_TRADE_FLAG = 9355
    DISPLAY_PEG = 9391
    DISPLAY_PRICE = 9392
    MARKETABILITY = 9395
    DISPLAY_PEG_DIFFERENCE = 9396
    LIQUIDITY_FLAG = 9882
    CUSTOMER_TYPE = 20006
    GROUP_ID = 20107
    LOCATE_BROKER = 21002
    PURGE_ACTION = 22202
    PURGE_OUTCOME = 22203
    EXTENDED_REJECT_CODE = 22204


@lru_cache(maxsize=256)
def label(tag: int) -> str:
    """A tag as a message to a person names it: `OrderQty (38)`."""
    if tag not in list(Tag):
        return f"Tag {tag}"
    name = Tag(tag).name.title().replace("_Id", "ID").replace("Cfi", "CFI").replace("_", "")
    return f"{name} ({tag})"


class MsgType(StrEnum):
    HEARTBEAT = "0"
    TEST_REQUEST = "1"
    RESEND_REQUEST = "2"
    REJECT = "3"
    SEQUENCE_RESET = "4"
    LOGOUT = "5"
    LOGON = "A"

    EXECUTION_REPORT = "8"
    ORDER_CANCEL_REJECT = "9"
    NEW_ORDER_SINGLE = "D"
    ORDER_CANCEL_REQUEST = "F"
    ORDER_CANCEL_REPLACE_REQUEST = "G"
    BUSINESS_MESSAGE_REJECT = "j"

    # Options only
    ALLOCATION = "J"
    NEW_ORDER_CROSS = "s"
    NEW_ORDER_MULTILEG_CROSS = "As"
    NEW_ORDER_MULTILEG = "AB"
    MULTILEG_ORDER_CANCEL_REPLACE = "AC"
    KILL_SWITCH_REQUEST = "UDA"
    KILL_SWITCH_RESPONSE = "UDB"
    KILL_SWITCH_NOTICE = "UDC"

    # Equities only
    PURGE_REQUEST = "PQ"
    PURGE_RESPONSE = "PR"
    SYSTEM_EVENT = "h"


class RejectReason(IntEnum):
    """SessionRejectReason (373)."""

    INVALID_TAG_NUMBER = 0
    REQUIRED_TAG_MISSING = 1
    TAG_NOT_DEFINED_FOR_MESSAGE = 2
    VALUE_MISSING = 4
    VALUE_INCORRECT = 5
    INCORRECT_DATA_FORMAT = 6
    DECRYPTION_PROBLEM = 7
    COMP_ID_PROBLEM = 9
    SENDING_TIME_ACCURACY = 10
    INVALID_MSG_TYPE = 11


class BusinessRejectReason(IntEnum):
    """BusinessRejectReason (380)."""

    OTHER = 0
    UNKNOWN_SECURITY = 2
    UNSUPPORTED_MESSAGE_TYPE = 3
    CONDITIONAL_TAG_MISSING = 5


HEADER: Final[frozenset[int]] = frozenset(
    {
        Tag.BEGIN_STRING,
        Tag.BODY_LENGTH,
        Tag.MSG_SEQ_NUM,
        Tag.MSG_TYPE,
        Tag.POSS_DUP_FLAG,
        Tag.SENDER_COMP_ID,
        Tag.SENDER_SUB_ID,
        Tag.SENDING_TIME,
        Tag.TARGET_COMP_ID,
        Tag.TARGET_SUB_ID,
        Tag.SECURE_DATA_LEN,
        Tag.SECURE_DATA,
        Tag.POSS_RESEND,
        Tag.ON_BEHALF_OF_COMP_ID,
        Tag.ON_BEHALF_OF_SUB_ID,
        Tag.ORIG_SENDING_TIME,
        Tag.DELIVER_TO_COMP_ID,
        Tag.DELIVER_TO_SUB_ID,
        Tag.SENDER_LOCATION_ID,
        Tag.TARGET_LOCATION_ID,
        Tag.ON_BEHALF_OF_LOCATION_ID,
        Tag.DELIVER_TO_LOCATION_ID,
        Tag.XML_DATA_LEN,
        Tag.XML_DATA,
        Tag.MESSAGE_ENCODING,
        Tag.LAST_MSG_SEQ_NUM_PROCESSED,
        Tag.ON_BEHALF_OF_SENDING_TIME,
    }
)
TRAILER: Final[frozenset[int]] = frozenset({Tag.SIGNATURE_LENGTH, Tag.SIGNATURE, Tag.CHECK_SUM})

# Each header tag that says who a message is from or for, and the tag that says so in the answer.
_ROUTES: Final = (
    (Tag.SENDER_SUB_ID, Tag.TARGET_SUB_ID),
    (Tag.SENDER_LOCATION_ID, Tag.TARGET_LOCATION_ID),
    (Tag.ON_BEHALF_OF_COMP_ID, Tag.DELIVER_TO_COMP_ID),
    (Tag.ON_BEHALF_OF_SUB_ID, Tag.DELIVER_TO_SUB_ID),
    (Tag.ON_BEHALF_OF_LOCATION_ID, Tag.DELIVER_TO_LOCATION_ID),
)
RETURN_ROUTE: Final[dict[int, int]] = {**dict(_ROUTES), **{to: by for by, to in _ROUTES}}

# A data field may hold any byte, so the field before it gives its length.
LENGTH_TAGS: Final[dict[int, int]] = {
    Tag.SIGNATURE: Tag.SIGNATURE_LENGTH,
    Tag.SECURE_DATA: Tag.SECURE_DATA_LEN,
    Tag.RAW_DATA: Tag.RAW_DATA_LENGTH,
    Tag.XML_DATA: Tag.XML_DATA_LEN,
    # EncodedIssuer to EncodedUnderlyingSecurityDesc, and EncodedListStatusText
    **{tag: tag - 1 for tag in (*range(349, 366, 2), 446)},
}

NEW_ORDERS: Final = (MsgType.NEW_ORDER_SINGLE, MsgType.NEW_ORDER_MULTILEG)
REPLACEMENTS: Final = (MsgType.ORDER_CANCEL_REPLACE_REQUEST, MsgType.MULTILEG_ORDER_CANCEL_REPLACE)
ON_ORDERS: Final = (*NEW_ORDERS, *REPLACEMENTS, MsgType.ORDER_CANCEL_REQUEST)

# Every type in FIX 4.2, and those that Nasdaq adds.
VALID_TYPES: Final[frozenset[str]] = frozenset(
    [*"0123456789ABCDEFGHJKLMNPQRSTVWXYZabcdefghijklm", "DSN", *MsgType]
)

# Of the session's own messages, only a Reject is worth sending twice.
GAP_FILLED: Final[frozenset[str]] = frozenset(
    {
        MsgType.HEARTBEAT,
        MsgType.TEST_REQUEST,
        MsgType.RESEND_REQUEST,
        MsgType.SEQUENCE_RESET,
        MsgType.LOGOUT,
        MsgType.LOGON,
    }
)
