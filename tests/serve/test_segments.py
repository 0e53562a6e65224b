import html

from hypothesis import given
from hypothesis import strategies as st

from smt.serve.segments import html_segments, text_segments


def echo(segments):
    return "".join(segment.write(segment.line) for segment in segments)


@given(st.text("ab \r\n\u2028"))
def test_text_comes_back_whole(text):
    assert echo(text_segments(text)) == text
    assert not any("\n" in segment.line for segment in text_segments(text))


PIECES = ["<p>", "</p>", "<b>", "</B>", "<a href='>'>", "<code>x</code>", "<!-- <b> -->", "a", " "]


@given(st.lists(st.sampled_from([*PIECES, "&lt;", "&amp;", "<img src=x>", "<style>a</style>"])))
def test_html_comes_back_whole(pieces):
    assert echo(html_segments("".join(pieces))) == "".join(pieces)


def test_markup_from_the_model_is_escaped():
    segment = next(html_segments("un <b>chat</b>"))
    invented = '<script>x</script><i n="0">'
    written = segment.write(f'<b n="0">cat</b>{invented}')
    assert written == "<b>cat</b>" + html.escape(invented, quote=False)


def test_a_huge_character_reference():
    assert echo(html_segments("a &#" + "9" * 5000 + "; b")) == "a \ufffd b"
