"""Books, matching, crosses, timers and the hook seam. Knows no rule by name."""
