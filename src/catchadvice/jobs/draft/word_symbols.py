"""What the characters of the Symbol font mean. Word stores each by its place in that font."""

# From Adobe's Symbol encoding. A ? is a place with no character, or with a piece of a tall bracket.
_LOW = " !∀#∃%&∋()∗+,−./0123456789:;<=>?≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_‾αβχδεφγηιϕκλμνοπθρστυϖωξψζ{|}∼"
_HIGH = "€ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…??↵ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓◊⟨®©™∑???????????⟩∫"
_SIGNS = dict(enumerate(_LOW, 0x20)) | {code: sign for code, sign in enumerate(_HIGH, 0xA0) if sign != "?"}
_PRIVATE = range(0xF000, 0xF100)
_PICTURE_FONTS = ("wingdings", "webdings", "zapf", "mt extra", "marlett")


def sign_in(font: str, code: int) -> str | None:
    """None if it is not known.

    >>> [sign_in("Symbol", code) for code in (0xF02D, 0xF0A3, 0xB1, 0x6D, 0xF0F2)]
    ['−', '≤', '±', 'μ', '∫']
    """
    if font.lower() in ("symbol", "symbolmt", "symbol mt"):
        return _SIGNS.get(code & 0xFF) if code in _PRIVATE or code < 0x100 else chr(code)
    is_picture = font.lower().startswith(_PICTURE_FONTS) and code != 0x20
    return None if is_picture or 0xE000 <= code < 0xF900 or code >= 0xF0000 or code < 9 else chr(code)
