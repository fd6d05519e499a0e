$typst-template.typ()$

$typst-show.typ()$

$body$
