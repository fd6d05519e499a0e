import jinja2

from catchadvice.papers.tracing import TracingEnvironment


def test_trimming_escapes_text_once_and_wording_never():
    template = TracingEnvironment(jinja2.BaseLoader()).from_string(
        "{% macro named() %} **{{ name }}** {% endmacro %}{{ named() | trim }} {{ name | trim }}"
    )
    assert template.render(name="a*b") == r"**a\*b** a\*b"


def test_joining_gives_plain_text_that_is_escaped_once():
    template = TracingEnvironment(jinja2.BaseLoader()).from_string(
        "{% macro named() %}{{ name }}{% endmacro %}{{ name ~ ' of ' ~ named() }}"
    )
    assert template.render(name="2016/17") == r"2016\/17 of 2016\/17"
