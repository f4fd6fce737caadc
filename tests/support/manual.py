"""Reading the examples out of a page of the manual."""

import re

from tests.support.service import ROOT


def examples(page, language, addresses):
    text = "\n".join(re.findall(f"```{language}\n(.*?)```", (ROOT / page).read_text(), re.S))
    return re.sub(r"\w+://127\.0\.0\.1:(\d+)", lambda url: addresses[int(url[1])], text)


def without_figures(text):
    return re.sub(r"\b[0-9a-f]{24}\b|\d+([,.]\d+)*", "N", text)


def without_seconds(text):
    return re.sub(r"[\d.]+ s\b", "N s", text)
