#show: paper.with(
  pdf-title: $pdf-title$$if(pdf-title)$$else$""$endif$,
  title: [$cover-title$],
  authors: [$cover-authors$],
  details: [$cover-details$],
$if(cover-logo)$
  logo: [$cover-logo$],
$endif$
  notices: [$cover-notices$],
  abstract: [$cover-abstract$],
  footer: [$cover-footer$],
)
