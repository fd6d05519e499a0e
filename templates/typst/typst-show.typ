#show: $if(is-sheet)$sheet$else$paper$endif$.with(
  pdf-title: $pdf-title$$if(pdf-title)$$else$""$endif$,
  title: [$cover-title$],
  authors: [$cover-authors$],
  details: [$cover-details$],
  notices: [$cover-notices$],
  footer: [$cover-footer$],
$if(cover-head)$
  head: [$cover-head$],
$endif$
$if(cover-logo)$
  logo: [$cover-logo$],
$endif$
$if(cover-subtitle)$
  subtitle: [$cover-subtitle$],
$endif$
$if(cover-imprint)$
  imprint: [$cover-imprint$],
$endif$
$if(cover-abstract)$
  abstract: [$cover-abstract$],
$endif$
$if(has-contents)$
  contents: true,
$endif$
)
