"""FRR's JSON for `show isis database detail json`, which is recognised only to be refused."""

SIGN = r'"areas"\s*:[^$]{0,2000}"lsp(-id)?"\s*:'
REFUSAL = (
    "FRR's JSON for IS-IS repeats keys, and so loses all neighbours but one; send the text "
    "of `show isis database detail` instead"
)
