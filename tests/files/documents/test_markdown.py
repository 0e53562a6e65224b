"""Markdown's dialects: text is translated, syntax is kept, and links to headings still work."""

import re
import tarfile
from collections import Counter

import pytest

from smt.core.errors import SmtError
from smt.core.segments import Answer
from smt.files.documents import translate_document
from tests.files.documents.oracles import PARSERS, shout, translated

# What is to be translated stands between « and ». The pages are model-written.
PAGES = {
    "github.md": """
> [!NOTE]
> «Mind the step»

> [!tip]- «A title»
> «and a body»

- [x] «Ask» @some-one «about» some/project#12 :tada:
- <div>«In a list»</div>

«See» https://example.org/__init__.py «and» www.example.org/a*b*c«, ~not this~»[^a-note].

«With» $a + b$«,» $`x y`$ «and» \\(c d^2\\)«, for $5 or $10. \\(An aside here\\)»

$$
a + big

sum
$$

| «Name» | «Use» |
|---|---|
| `a\\|b` «or» `c|d` | ![«A *big* cat»](cat.png) <img alt="«A dog»" src="dog.png"> |

> <p>«Quoted <b>html</b>»</p>
> <p>«and more»</p>

[^a-note]: «A note»

    «Its second paragraph»

[^short]: «Word»
""",
    "mkdocs.md": """
!!! note inline end "«Save **first**»"

    «The body»

    ???+ tip

        === ":material-cat: «A tab»"

            «Deep text»

                some code

1.  «An item»

  [defined]: there.md

    «The same item»

  2.  «Another»

    «Still that one»

<div class="grid annotate" markdown>
- :material-cat:{ .lg .middle } __«Press»__ ++ctrl+alt+del++ (1) «for ==this== and H»~2~«O»
</div>
[«Open it»](a.md){ .md-button target="_blank" title="«A hint»" } [«Get it»](a.zip){ download }
{ .some-class }

«See» [«that»][defined.elsewhere]

«One term»
«Another term»
:   «Their meaning»

    «And more»

/// details | «A summary»
    type: warning

«Within»
///

--8<-- "some file.md"

--8<--
one file.md
--8<--

*[html]: «Some long name»
""",
    "page.mdx": """---
sidebar_label: «Short name»
slug: some page
---
import Tabs from '@theme/Tabs';
export const sizes = {

  small: 1,
};

{/* a comment

on two lines */}

<Tabs values={[{wide: size > 1}]}>
  <TabItem value="one" label="«First tab»">
    «Some **text** with» {props.name} «and \\{braces\\}»
    - «one»
    - «two»

    ```js
    some code
    ```
  </TabItem>
  <TabItem value="two">«Short»</TabItem>
</Tabs>

:::tip[«The title»]{.wide}
«Click» <Button onClick={() => a > b}>«this one»</Button> «now»
:::
""",
    "vitepress.md": """
<script setup>
import Some from './some.vue'

const text = 'some text'
</script>

[[toc]]

::: details «The title» {open}
- «Count is» {{ count < limit }} «now» <span @click="go on">«here»</span>
  :::

::: code-group
<div class="demo">«Sum» {{ a < b && c }} :smile:</div>
:::
«After it»

<<< @/some/file.js{2}
""",
    "jekyll.md": """
{% if page.draft %}«Hello» {{ user.name | upcase }}{% else %}«Goodbye»{% endif %}

«See» [«the post»]({{ site.url }}/a.html){:target="_blank"} «and» [«this»][that]
{: .note }

[that]: {{ site.url }}/some page

{% highlight ruby %}
def open(file)

  print file
end
{% endhighlight %}

{% for row in rows %}
| «Row» | {{ row | escape }} |
{% endfor %}
""",
    "hugo.md": """+++
title = "«The title»"
layout = "some page"
[params]
title = "some setting"
+++
«Read» [«the guide»]({{< ref "a b.md" >}}) «of» {{< param "name" >}}
{{< note >}}
«Take care»
{{< /note >}}

{{< highlight go >}}
some code

more code
{{< /highlight >}}

{{< figure src="a.png" caption="«A black cat»" >}}
""",
    "untranslated.md": """
<div translate="no">

Some name

<div>

- Another name

</div>
<div translate="yes">

«Text again»

</div>

Last name

</div>

«Say» <span translate="no">a <span>fine</span> name</span> «twice»

A motto
{: .notranslate }
""",
}


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode())
    return path


def shouted(path):
    """A page in capitals, and what was reported."""
    content, summary = translate_document(
        path, lambda queries: [Answer(shout(query.line)) for query in queries], "en", "de"
    )
    return content.decode(), summary["to_check"]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("name", PAGES)
def test_text_is_translated_and_syntax_is_kept(tmp_path, name, newline):
    page = PAGES[name].replace("\n", newline)
    before = re.sub("[«»]", "", page)
    after = re.sub("«(.*?)»", lambda text: shout(text[1]), page)
    path = write(tmp_path / name, before)
    assert translated(path, str).decode() == before
    assert shouted(path) == (after, [])


@pytest.mark.parametrize(
    ("page", "line"),
    [
        ("Press ++ctrl+c++ or :a-b:{ .c } at {{ x }}.", "Press <x1/> or <x2/> at <x3/>."),
        ("A [b](c){ .d } ~e~ ==f==\nand^[g]", "A <g1>b</g1> <g2>e</g2> <g3>f</g3> and<g4>g</g4>"),
        ("A\n{{< b >}}\nc {% raw %}d{% endraw %}", "A <x1/> c <g2>d</g2>"),
        ("At 10:30:45, a::b::c costs $5 or $6", "At 10:30:45, a::b::c costs $5 or $6"),
    ],
)
def test_a_sentence_with_inline_syntax_is_translated_whole(tmp_path, page, line):
    lines = []
    translated(write(tmp_path / "a.md", page), lambda text: lines.append(text) or text)
    assert lines == [line]


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("a.md", "{{< strange >}}\nsome thing\n\nor other\n{{< /strange >}}"),
        ("a.md", "{% graph %}from here{% endgraph %}"),
        ("a.md", "{++ some words ++}"),
        ("a.md", "{{ never closed"),
        ("a.md", '{% include box.html body="Some long text" %}'),
        ("a.mdx", '<Card blurb="Some long text" />'),
        ("a.mdx", "{isNew && <p>Some long text</p>}"),
    ],
)
def test_what_is_not_understood_stays_and_is_reported(tmp_path, name, code):
    page, findings = shouted(write(tmp_path / name, f"Text\n\n{code}\n\nText\n"))
    assert page == f"TEXT\n\n{code}\n\nTEXT\n"
    assert [finding.line for finding in findings] == [3]


@pytest.mark.parametrize(
    ("name", "page", "translation", "expected"),
    [
        ("a.md", "Word", "- a", r"\- a"),
        ("a.md", "Word", "1. a", r"1\. a"),
        ("a.md", "Word", "!!! a", r"\!!! a"),
        ("a.md", "Word", ": a", "&#58; a"),
        ("a.md", "Word", "a :cat: $b$ {{ c }}", r"a &#58;cat: &#36;b&#36; &#123;&#123; c }}"),
        ("a.md", "Word\\\nword", "# a", "\\# a\\\n\\# a"),
        ("a.md", "A <!-- b --> word", "<x1/> a", "&#8203;<!-- b --> a"),
        ("a.md", "See http://a.org now", "見<x1/>を", "見 http://a.org を"),
        ("a.md", "A _word_", "見<g1>本</g1>を", "見*本*を"),
        ("a.md", '!!! note "Word"', 'a "b"', '!!! note "a &quot;b&quot;"'),
        ("a.md", "<p>Word</p>", "{{ a }}", "<p>&#123;&#123; a }}</p>"),
        ("a.md", '{{< a title="Word" >}}', 'b "c', '{{< a title="b ”c" >}}'),
        ("a.md", "+++\ntitle = 'Word'\n+++", 'l\'a "b"', '+++\ntitle = "l\'a \\"b\\""\n+++'),
        ("a.mdx", "Word", "a {b <3", "a &#123;b &lt;3"),
        ("a.mdx", "Word", "import a", "&#105;mport a"),
        ("a.mdx", ":::tip[Word]", "a]", r":::tip[a\]]"),
    ],
)
def test_a_translation_makes_no_syntax(tmp_path, name, page, translation, expected):
    assert translated(write(tmp_path / name, page), lambda _: translation).decode() == expected


HEADINGS = "# What's `v1.2`?\n## Café\n## Café\n## Own {#mine}\n## `code`\n"


@pytest.mark.parametrize(
    ("config", "page", "ids"),
    [
        ("mkdocs.yml", "docs/a/b.md", ["whats-v12", "cafe", "cafe_1"]),
        ("docs/.vitepress/config.js", "docs/b.md", ["what-s-v1-2", "cafe", "cafe-1"]),
        ("website/docusaurus.config.ts", "docs/b.md", ["whats-v12", "café", "café-1"]),
        ("hugo.toml", "content/b.md", ["whats-v12", "café", "café-1"]),
    ],
)
def test_a_heading_keeps_the_anchor_that_its_site_gave_it(tmp_path, config, page, ids):
    write(tmp_path / config, "")
    expected = "# WHAT'S `v1.2`? {{#{}}}\n## CAFÉ {{#{}}}\n## CAFÉ {{#{}}}\n".format(*ids)
    assert shouted(write(tmp_path / page, HEADINGS))[0] == expected + "## OWN {#mine}\n## `code`\n"


@pytest.mark.parametrize(
    ("page", "config", "before", "after"),
    [
        ("README.md", "- attr_list", "Set up\n===", 'SET UP<a id="set-up"></a>\n==='),
        ("README.md", "", "# It's", '# IT\'S<a id="its"></a><a id="it-s"></a>'),
        ("docs/a.md", "", "# It's", '# IT\'S<a id="its"></a>'),
        ("docs/a.md", "- attr_list", "# It's", "# IT'S {#its}"),
        ("docs/a.md", "- attr_list", "# 3 cats", '# 3 CATS {id="3-cats"}'),
        ("docs/a.md", "- attr_list", "# Cats { .wide }", "# CATS { #cats .wide }"),
        ("docs/a.md", "tabbed:\n slugify: a", '=== "My tab"', "=== \"MY TAB<a id='my-tab'></a>\""),
        ("docs/a.md", "- attr_list", "# Cats { hidden }", "# CATS { #cats hidden }"),
        ("a.mdx", "", "# It's", '# IT\'S<a id="its"></a>'),
        ("a.mdx", "", "# Cats {/* #own */}", "# CATS {/* #own */}"),
    ],
)
def test_an_anchor_is_written_as_the_tool_can_read_it(tmp_path, page, config, before, after):
    write(tmp_path / "mkdocs.yml", config)
    assert shouted(write(tmp_path / page, before)) == (after, [])


def test_a_heading_whose_anchor_a_template_makes_is_reported(tmp_path):
    page, [finding] = shouted(write(tmp_path / "a.md", "# About {{ name }}"))
    assert page == "# ABOUT {{ name }}" and "anchor" in finding.warnings[0]


@pytest.mark.parametrize("form", ["{}", "<p>{}</p>", '!!! note "{}"'])
def test_a_paragraph_over_the_limit_is_refused_before_any_translation(tmp_path, form):
    path = write(tmp_path / "a.md", "Text\n\n" + form.format("word " * 10_001))
    with pytest.raises(SmtError, match=r"a\.md, line 3: a paragraph is over the limit"):
        translated(path, pytest.fail)


def backwards(line):
    """Change each word, and reverse the words between one tag and the next."""
    parts = re.split(r"(\s*</?[gx]\d+/?>\s*)", line)
    parts[::2] = [" ".join(reversed(part.upper().split(" "))) for part in parts[::2]]
    return "".join(parts)


def structure(page):
    """A page's elements, code and addresses, and what VitePress adds: containers, ids, Vue."""
    page = re.sub(r"(?m)^( *)(::: ?[\w-]*).*", r"\n\1`\2`\n", page)
    ids = re.findall(r"(?m)^#.*\{#(.*)\}$", page)
    elements, _ = PARSERS["markdown"](page.encode())
    return elements, Counter(re.findall(r"\{\{.*?\}\}", page)), ids


def test_every_page_of_the_vue_manual_keeps_its_structure(shared_data, tmp_path):
    (tmp_path / ".vitepress").mkdir()
    with tarfile.open(shared_data / "documents/vue-en-fr.tar.xz") as archive:
        members = (member for member in archive if member.name.endswith(".md"))
        pages = {member.name: archive.extractfile(member).read().decode() for member in members}
    assert len(pages) > 400
    for name, before in pages.items():
        after = translated(write(tmp_path / "page.md", before), backwards).decode()
        elements, expressions, ids = structure(before)
        new_elements, new_expressions, new_ids = structure(after)
        assert (new_elements, new_expressions) == (elements, expressions), name
        assert set(ids) <= set(new_ids), name
        assert after != before or len(before.split()) < 100, name


def test_a_tag_that_has_its_own_line_keeps_it(tmp_path):
    page = "<video-link to=x>\n  Watch the lesson\n</video-link>\n"
    after = translated(write(tmp_path / "page.md", page), backwards).decode()
    assert after == page.replace("Watch the lesson", "LESSON THE WATCH")


def test_a_stored_translation_takes_the_tags_of_its_source(tmp_path):
    stored = {
        'A <abbr title="big network">WAN</abbr> is <b>slow</b>': (
            '<b>Lent</b> est un <abbr title="autre titre">WAN</abbr>'
        ),
        "big network": "grand réseau",
    }

    def translate(queries):
        return [Answer(stored[query.markup.spelled], is_spelled=True) for query in queries]

    (tmp_path / "page.md").write_text(next(iter(stored)))
    result, _ = translate_document(tmp_path / "page.md", translate, "en", "fr")
    assert result.decode() == '<b>Lent</b> est un <abbr title="grand réseau">WAN</abbr>'
