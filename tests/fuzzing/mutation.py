"""Damages a text at random: by its tokens, its lines, its JSON values or its bytes."""

import json
import re

_TOKEN = re.compile(r'-?\d+|\w+|"[^"\n]*"|\.\.|::|[<>=!]=|&&|\|\||.', re.DOTALL)
_NUMBERS = [*range(-2, 6), 7, 63, 64, 65, 1000, 2**31 - 1, 2**31, 2**32, 2**53 + 1, 10**9, 2**62]
_NUMBERS += [2**63 - 2, 2**63 - 1, 2**63, 2**64, 10**30, 10**400]
_PIECES = [*"()[]{},;:=-+*/%^!?#\"'\\. \t\n\r\0\x1b", "é", "٣", "²", "\u2028", "\xa0", "\ufeff"]
_PIECES += ["9" * 5000, "1.5", "1,5", "1e999", "0x1F", "0o8", "NaN", "infinity", "-infinity", "/*"]
_PIECES += ["[]", "{}", "[[1]]", "1..0", "0..infinity", "-infinity..0 union {2}", "true", "null"]
_PIECES += ["f(x)", "x[1]", '"s"', '"\\ud800"', "var", "int", "set of", "float", "sep=;\n"]
_BRACKETS = [("(", ")"), ("[", "]"), ("f(", ")"), ('{"id": "f", "args": [', "]}"), ("-", "")]
_VALUES = [None, True, 0, -1, 2**63 - 1, 2**64, 1.5, 1e308, "", "x", "\ud800", [], [[]], {}]
_VALUES += [{"set": [[2, 1]]}, {"set": [1.5]}, {"string": "s"}, {"id": "f"}, [[0, 2**62]]]
_ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]


def mutated(rng, text):
    """Most results are one or two small steps from the text, so that many are still accepted."""
    for _ in range(rng.choice([1, 1, 1, 2, 2, 3, 6])):
        text = rng.choice(_TEXT_CHANGES)(rng, text or "\n")
    encoding = rng.choice(_ENCODINGS) if rng.random() < 0.05 else "utf-8"
    data = text.encode(encoding, "replace")
    return _change_bytes(rng, data) if data and rng.random() < 0.08 else data


def _kind(token):
    return token[-1].isdigit(), token[0].isalpha(), token[0] == '"'


def _change_token(rng, text):
    tokens = _TOKEN.findall(text)
    at = rng.randrange(len(tokens))
    opening, closing = rng.choice(_BRACKETS)
    depth = rng.choice([1, 1, 45, 190, 600, 5000])
    piece = rng.choice(_PIECES)
    tokens[at] = rng.choice(
        [
            *("", piece, piece, tokens[at] + piece, tokens[at] * 2, rng.choice(tokens)),
            opening * depth + tokens[at] + closing * depth,
        ]
    )
    return "".join(tokens)


def _swap_alike(rng, text):
    tokens = _TOKEN.findall(text)
    words = [at for at, token in enumerate(tokens) if any(_kind(token))] or [0]
    at = rng.choice(words)
    tokens[at] = tokens[rng.choice([x for x in words if _kind(tokens[x]) == _kind(tokens[at])])]
    return "".join(tokens)


def _change_number(rng, text):
    numbers = list(re.finditer(r"(?<![\w])-?[0-9]+", text))
    if not numbers:
        return text
    found = rng.choice(numbers)
    number = rng.choice(_NUMBERS) * rng.choice([1, 1, -1])
    return f"{text[: found.start()]}{number}{text[found.end() :]}"


def _change_line(rng, text):
    lines = text.splitlines(keepends=True)
    at = rng.randrange(len(lines))
    line = lines.pop(at) if rng.random() < 0.6 else lines[at]
    if rng.random() < 0.6:
        lines.insert(rng.randint(0, len(lines)), line)
    return "".join(lines)


def _change_json(rng, text):
    """In the whole text if it is JSON, or else in an object that ends a line."""
    parts = [text] if text.startswith("{\n") else re.findall(r"\{.*\}$", text, re.MULTILINE)
    try:
        part = rng.choice(parts)
        root = json.loads(part)
        places = list(_places_in(root))
        holder, key = rng.choice(places)
        other, other_key = rng.choice(places)
        if rng.random() < 0.2:
            del holder[key]
        else:
            holder[key] = rng.choice([rng.choice(_VALUES), other[other_key]])
        return text.replace(part, json.dumps(root, indent=0 if part is text else None), 1)
    except (IndexError, ValueError, RecursionError):
        return _swap_alike(rng, text)


def _places_in(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from _places_in(value[key])


def _change_bytes(rng, data):
    at = rng.randrange(len(data))
    noise = rng.randbytes(rng.choice([1, 1, 4]))
    return rng.choice([data[:at], data[at:], data[:at] + noise + data[at + 1 :]])


_TEXT_CHANGES = [*[_change_token, _swap_alike, _change_number] * 2, _change_line, _change_json]
