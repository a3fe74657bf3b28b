# lextab.py. This file automatically created by PLY (version 3.11). Don't edit!
_tabversion = "3.10"
_lextokens = set(
    (
        "ARRAY",
        "BOOL",
        "COLONS",
        "CONSTRAINT",
        "DOTS",
        "FLAT_ARRAY",
        "FLOAT",
        "INT",
        "INTEGER",
        "MAXIMIZE",
        "MINIMIZE",
        "NAME",
        "OF",
        "PLAIN_CONSTRAINTS",
        "PLAIN_DECLARATIONS",
        "PREDICATE",
        "REAL",
        "SATISFY",
        "SET",
        "SOLVE",
        "STRING",
        "VAR",
    )
)
_lexreflags = 256
_lexliterals = ":;,=()[]{}"
_lexstateinfo = {"INITIAL": "inclusive"}
_lexstatere = {
    "INITIAL": [
        (
            "(?P<t_newline>\\n+|/\\*(?:.|\\n)*?\\*/)|(?P<t_NAME>[A-Za-z_]\\w*|'[^'\\n]+')|(?P<t_REAL>[-+]?(?:\\d+\\.\\d+(?:[Ee][-+]?\\d+)?|\\d+[Ee][-+]?\\d+))|(?P<t_INTEGER>[-+]?(?:0x[0-9A-Fa-f]+|0o[0-7]+|[0-9]+))|(?P<t_STRING>\"(?:[^\"\\\\\\n]|\\\\.)*\")|(?P<t_FLAT_ARRAY>\\[[\\w,-]+\\])|(?P<t_ignore_comment>%[^\\n]*)|(?P<t_DOTS>\\.\\.)|(?P<t_COLONS>::)",
            [
                None,
                ("t_newline", "newline"),
                ("t_NAME", "NAME"),
                ("t_REAL", "REAL"),
                ("t_INTEGER", "INTEGER"),
                ("t_STRING", "STRING"),
                ("t_FLAT_ARRAY", "FLAT_ARRAY"),
                (None, None),
                (None, "DOTS"),
                (None, "COLONS"),
            ],
        )
    ]
}
_lexstateignore = {"INITIAL": " \t\x0c\x0b\xa0"}
_lexstateerrorf = {"INITIAL": "t_error"}
_lexstateeoff = {}
