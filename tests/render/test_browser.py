"""HTML papers in Chromium: on paper, on a phone, and with a number selected."""

import io

import pypdf
import pytest
from rendered import table_of

pytestmark = pytest.mark.xdist_group("features")

PROSE = "The catch rate rose again, and the rule gives an increase. " * 6 + "\n\n"
FIGURE = '![A figure](tall.png){{#fig-{0} fig-alt="Tall"}}\n\n'
WIDE = "|" + "".join(f" Column{number}z |" for number in range(16))


@pytest.fixture
def opened(write, browser):
    def page_of(body, front="", width=1000):
        page = browser.new_page(viewport={"width": width, "height": 700}, offline=True)
        page.goto(write(body, "html", front).as_uri())
        return page

    return page_of


def printed(page, paper):
    return [sheet.extract_text() for sheet in pypdf.PdfReader(io.BytesIO(page.pdf(format=paper))).pages]


@pytest.mark.parametrize(("paragraphs", "rows", "figures"), [(3, 5, 2), (9, 14, 1), (14, 20, 0)])
def test_a_sheet_prints_on_one_page(opened, paragraphs, rows, figures):
    shown = "".join(FIGURE.format(number) for number in range(figures))
    body = f"## Advice\n\n{PROSE * paragraphs}{table_of('a', rows)}{shown}The last line."
    page = opened(body, "paper-kind: sheet\n")
    for paper in ("A4", "Letter"):
        (text,) = printed(page, paper)
        assert "The last line." in text
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 940})
    assert all(image.bounding_box()["height"] > 100 for image in page.locator("main img").all())


def test_a_wide_table_keeps_every_column_in_print(opened):
    page = opened(table_of("a", 3, WIDE))
    for paper in ("A4", "Letter"):
        text = "".join(printed(page, paper))
        assert "Column15z" in text and text.count("12,345.6") == 3 * 15


def test_on_a_phone_only_what_scrolls_says_so(opened):
    long = "$$" + " + ".join(f"x_{{{number}}}" for number in range(30)) + "$$\n\n"
    page = opened(f"{table_of('a', 20, WIDE)}{table_of('b', 20)}{long}$$x = 1$$", width=360)
    page.screenshot()
    hints = page.locator(".scroll, .equation > p").evaluate_all(
        "boxes => boxes.map(box => getComputedStyle(box, '::before').content.includes('Scroll'))"
    )
    assert hints == [True, False, True, False]


def test_a_numbers_panel_can_be_copied_and_closed(opened):
    number = '[23,647]{.value key="ctp.tac" full="23647.25" sources="cpue.csv (2018–2021)"}'
    page = opened(f"{PROSE * 20}| Step | Tonnes |\n|-|-|\n| TAC | {number} |\n\n{PROSE * 9}")
    panel, link = page.locator(".about-number"), page.locator("td a")
    assert not panel.is_visible()
    link.focus()
    place = page.evaluate("scrollY")
    page.keyboard.press("Enter")
    panel.locator("p").click()
    panel.locator("p").select_text()
    copied = page.evaluate("getSelection().toString()")
    assert copied.splitlines()[:3] == ["Full value: 23647.25", "Key: ctp.tac", "From: cpue.csv (2018–2021)"]
    panel.get_by_text("Close").click()
    assert not panel.is_visible() and page.evaluate("scrollY") == place
