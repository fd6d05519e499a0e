"""A paper's Markdown as Jupyter can show it, without pandoc."""

import base64
import json
import re
from pathlib import Path

_MEDIA = {".svg": "svg+xml", ".png": "png", ".jpg": "jpeg"}
_PART = re.compile(r"^:{8} standard-part\n(.*?)^:{8}$", re.DOTALL | re.MULTILINE)
_HEX = re.compile(r"``` (manuscript|authors-text)\n(\w+)\n```")


def readable(markdown: str, reports: Path) -> str:
    """Images are taken in from `reports`. References stay as their labels, and the authors' HTML is text."""
    parts = _PART.findall(markdown)

    def opened(sealed: re.Match[str]) -> str:
        text = bytes.fromhex(sealed[2]).decode()
        if sealed[1] == "authors-text":
            return text.partition("\n")[2]
        return re.sub(r"::: slot-(\d+)\n", lambda slot: parts[int(slot[1]) - 1], json.loads(text)["text"])

    def target(link: re.Match[str]) -> str:
        if (
            re.fullmatch(r"_work/[\w-]+/[\w-]+\.(svg|png|jpg)", link[1])
            and (path := reports / link[1]).exists()
        ):
            return (
                f"](data:image/{_MEDIA[path.suffix]};base64,{base64.b64encode(path.read_bytes()).decode()})"
            )
        return link[0] if link[1].startswith(("http://", "https://")) else f"]\\({link[1]})"

    text = _HEX.sub(opened, _HEX.sub(opened, _PART.sub("", markdown)))
    text = re.sub(r"^:{3,} \{\.cover-sources.*\n.*", "", text, flags=re.MULTILINE)
    text = re.sub(r"^:::: cover-(hint|latin)\n(?:(?!::::).*\n)*", "", text, flags=re.MULTILINE)
    text = re.sub(r"^:::: cover-title\n", "# ", text, flags=re.MULTILINE)
    text = re.sub(r"\[([^\[\]]*)\]\{\.[^{}]*\}", r"\1", text)
    text = re.sub(r"^:{3,}.*| ?(?<=[\s)])\{(?:[#.]|\w+=)[^{}\n]*\}", "", text, flags=re.MULTILINE)
    text = re.sub(r"\\?<(?=[A-Za-z/!?])", "&lt;", text).replace("]:", "]\\:")
    return re.sub(r"\]\(([^()]*)\)?", target, text)
