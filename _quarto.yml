project:
  type: default
  render: [reports/*.qmd, reports/*.ipynb]
  output-dir: _output
  pre-render: reports/_pre_render.py
  post-render: reports/_post_render.py

# The pre-render step runs each notebook once for all formats. It says so here, and lists those that have no paper.
metadata-files: [reports/_work/absent.yml]

# `freeze` would miss changed data, so it stays off; results have their own cache.
execute:
  echo: false
  warning: false
  daemon: false

# The pre-render step writes _extensions/catchadvice/, from the installed package and this project's overrides.
# Both engines number, cite and lay out through this one filter, so they give the same paper.
filters:
  - at: pre-ast
    path: _extensions/catchadvice/filters/paper.lua
citeproc: true

# catchadvice reads _brand.yml itself, for every format. Quarto would fetch its fonts from the web.
brand: false

# In inches, for figures that a notebook draws.
fig-width: 6.3
fig-height: 2.9

format:
  html:
    theme: none
    minimal: true
    template: _extensions/catchadvice/html/paper.html
    template-partials: [_extensions/catchadvice/html/paper.css]
    embed-resources: true
    html-math-method: mathml
    section-divs: false
    fig-format: svg
  typst:
    template-partials:
      - _extensions/catchadvice/typst/typst-template.typ
      - _extensions/catchadvice/typst/typst-show.typ
    font-paths: [../_extensions/catchadvice/brand]
    fig-format: svg
  docx:
    reference-doc: _extensions/catchadvice/word/reference.docx
    fig-format: png
