// The look of a paper. It uses no pandoc variable, no package and nothing newer than Typst 0.13.
#let accent = rgb("#14466b")
#let muted = rgb("#555555")

#let paper-heading(id, number, level, body) = [
  #heading(level: level, numbering: if number != "" { (..) => number + h(0.35em) }, body)#label(id)
]

#let picture(draw, alt) = box(draw(alt: alt))

#let paper-figure(id, number, caption, body) = [
  #figure(body, caption: caption, kind: image, supplement: "Figure", numbering: (..) => number)#label(id)
]

// A short table stays on one page. A long one breaks, and repeats its header.
#let paper-table(id, number, caption, body) = block(above: 1.5em, below: 1.5em, layout(area => {
  let long = measure(block(width: area.width, body)).height > 11cm
  show figure: set block(breakable: long)
  set figure.caption(position: top)
  [#figure(body, caption: caption, kind: table, supplement: "Table", numbering: (..) => number)#label(id)]
}))

#let data-table(widths, aligns, header, cells) = {
  let count = widths.len()
  set text(size: if count >= 12 { 7.5pt } else if count >= 8 { 8.5pt } else if count == 7 { 9pt } else { 9.5pt }, hyphenate: false)
  set par(justify: false, leading: 0.45em)
  show table.cell.where(y: 0): set text(weight: "bold")
  set table.cell(breakable: false)
  block(stroke: (top: 0.7pt, bottom: 0.7pt), table(
    columns: widths,
    align: (x, y) => aligns.at(x) + if y == 0 { bottom } else { top },
    inset: (x: if count >= 8 { 3.5pt } else if count == 7 { 5pt } else { 6pt }, y: 3.6pt),
    stroke: (x, y) => if y == 0 { (bottom: 0.4pt) },
    fill: (x, y) => if y > 0 and calc.even(y) { luma(246) },
    table.header(..header),
    ..cells,
  ))
}

#let paper-equation(id, number, body) = {
  set math.equation(numbering: (..) => "(" + number + ")")
  block(width: 100%, breakable: false)[#metadata(none)#label(id)#body]
}

#let note(alert: false, body) = block(
  width: 100%,
  inset: (x: 10pt, y: 8pt),
  fill: if alert { rgb("#fdf3e7") } else { rgb("#eef4f8") },
  stroke: (left: 2.5pt + if alert { rgb("#d55e00") } else { accent }),
  {
    set text(size: 10pt)
    set par(justify: false, spacing: 0.85em)
    body
  },
)

#let works(body) = {
  set text(size: 10pt)
  set par(hanging-indent: 1.5em, justify: false, spacing: 0.8em)
  body
}

#let paper(
  pdf-title: "", title: [], authors: [], details: [], logo: none, notices: [], abstract: [], footer: [], body,
) = {
  set document(title: pdf-title)
  set text(font: "Libertinus Serif", size: 11pt, lang: "en", region: "gb")
  set par(justify: true, leading: 0.6em, spacing: 1.05em)
  set smartquote(enabled: false)
  set heading(numbering: "1.1")
  set list(indent: 0.6em, spacing: 0.75em)
  set enum(indent: 0.6em, spacing: 0.75em)
  show link: set text(fill: accent)
  show raw: set text(size: 1.05em)
  show heading: set text(fill: accent, hyphenate: false)
  show heading: set par(justify: false)
  show heading: set block(above: 1.5em, below: 0.85em)
  show heading.where(level: 1): set text(size: 15pt)
  show heading.where(level: 2): set text(size: 12.5pt)
  show figure: set block(above: 1.4em, below: 1.4em)
  show figure.caption: it => block(width: 100%, above: 0.6em, below: 0.3em, sticky: it.kind == table, align(left, {
    set text(size: 9.5pt)
    set par(justify: false, leading: 0.5em)
    [*#it.supplement~#(it.numbering)(0).* #it.body]
  }))
  show outline.entry.where(level: 1): set block(above: 0.8em)

  set page(paper: "a4", margin: (x: 2.5cm, top: 2.4cm, bottom: 2.6cm), background: none, numbering: "1", footer: {
    set text(size: 8.5pt, fill: muted)
    set par(justify: false)
    grid(columns: (1fr, auto), gutter: 1em, footer, context if here().page() > 1 { counter(page).display() })
  })

  {
    set par(justify: false)
    if logo != none {
      set image(height: 2cm)
      logo
    }
    v(2fr)
    block(text(size: 22pt, weight: "bold", fill: accent, hyphenate: false, title))
    line(length: 100%, stroke: 1.2pt + accent)
    block(above: 1.6em, text(size: 13pt, authors))
    block(above: 2.4em, text(size: 12pt, fill: muted, details))
    v(3fr)
    notices
  }
  pagebreak()
  heading(numbering: none, outlined: false)[Abstract]
  abstract
  {
    set text(size: 10pt)
    outline(title: "Contents", depth: 2, indent: 1.4em)
  }
  pagebreak(weak: true)
  body
}
