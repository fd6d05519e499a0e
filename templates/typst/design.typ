// The look of a paper. It uses no pandoc variable, no package and nothing newer than Typst 0.13.
#import "brand.typ": house
#let accent = house.primary
#let muted = house.secondary
#let body-font = house.base-font + ("Libertinus Serif",)
#let heading-text = (
  font: house.headings-font + body-font,
  fill: house.headings,
  weight: house.headings-weight,
  style: house.headings-style,
  hyphenate: false,
)

#let paper-heading(id, number, level, body) = [
  #heading(level: level, numbering: if number != "" { (..) => number + h(0.35em) }, body)#label(id)
]

#let labelled(id, body) = if id == none { body } else [#body#label(id)]

// An image keeps its shape, and is never wider than the space that it has.
#let picture(draw, alt, width, height, side) = {
  let shown = if type(width) == ratio { box(width: width, draw(alt: alt, width: 100%)) } else {
    box(context {
      let natural = measure(draw(alt: alt, width: width, height: if width == auto and type(height) == length { height } else { auto }))
      layout(area => draw(alt: alt, width: calc.min(natural.width, area.width)))
    })
  }
  if side == none { shown } else { block(width: 100%, align(side, shown)) }
}

// Equations take alt text from Typst 0.14.
#let maths(alt, body) = if sys.version < version(0, 14) { body } else {
  set math.equation(alt: alt)
  body
}

#let flag(body) = highlight(fill: rgb("#fde6d2"), extent: 1.5pt, top-edge: 0.8em, bottom-edge: -0.25em, text(
  weight: "bold",
  fill: house.danger,
  [▲~#body],
))

#let panels(..cells) = block(width: 100%, grid(
  columns: cells.pos().map(cell => cell.first()),
  column-gutter: 1em,
  ..cells.pos().map(cell => cell.last()),
))

#let caption-text(body) = {
  set text(size: 0.865em)
  set par(justify: false, leading: 0.5em)
  align(left, body)
}

// A figure floats only among the text that is passed with it, so it stays in its own section.
#let with-figure(side, body) = block(width: 100%, above: if side == top { 1.4em } else { auto }, {
  set figure(placement: side)
  set place(clearance: 1.4em)
  body
})

#let paper-figure(id, name, caption, is-figure: true, body) = if is-figure {
  set figure(placement: none) if name == none
  show figure: set block(above: 1.4em, below: 1.4em)
  labelled(id, figure(body, caption: caption, kind: image, numbering: none, outlined: false))
} else {
  labelled(id, block(width: 100%, above: 1.4em, below: 1.4em, {
    block(sticky: true, below: 0.6em, caption-text(caption))
    body
  }))
}

// Each column has its share of the room, or the width of its longest word if that is more.
#let shared-out(widths, room, pad) = {
  let least = widths.map(((_, word)) => calc.min(measure(strong(word)).width + 2 * pad, room / 3))
  let lacks = widths.zip(least).map((((share, _), has)) => calc.max(0pt, share * room - has))
  let given = calc.max(0pt, room - least.sum()) / (lacks.sum() + 0.01pt)
  least.zip(lacks).map(((has, lack)) => (has + given * lack) / room * 1fr)
}

// The type shrinks, to 5.5pt at the least, until each column's longest word has room.
#let fitted(widths, room, body) = context {
  let share = calc.min(1, room / widths.map(((_, word)) => calc.min(measure(strong(word)).width, 5cm)).fold(1pt, (all, one) => all + one))
  if share * text.size < 5.5pt {
    panic("catchadvice: A table of " + str(widths.len()) + " columns is too wide for the page. Drop some, shorten its headers, round its numbers, or put it in `::: landscape`.")
  }
  set text(size: share * text.size)
  body
}

// A width is `auto`, or a share and the column's longest word. `spare` goes between the columns.
#let data-table(widths, aligns, header, cells, room: 16cm, spare: 0pt) = {
  let count = widths.len()
  let pad = if count >= 8 { 3.5pt } else if count == 7 { 5pt } else { 6pt }
  let heads = calc.ceil(header.map(cell => cell.colspan * cell.rowspan).sum(default: 0) / count)
  set text(size: if count >= 12 { 0.68em } else if count >= 8 { 0.775em } else if count == 7 { 0.82em } else { 0.865em }, hyphenate: false)
  set par(justify: false, leading: 0.45em)
  show table.cell: it => if it.y < heads { strong(it) } else { it }
  set table.cell(breakable: false)
  show: if widths.first() == auto { body => body } else { fitted.with(widths, room - 2 * pad * count) }
  context block(stroke: (top: 0.7pt, bottom: 0.7pt), table(
    columns: if widths.first() == auto { widths } else { shared-out(widths, room, pad) },
    align: (x, y) => aligns.at(x) + if y < heads { bottom } else { top },
    inset: (x, y) => (left: pad + if x > 0 { spare / (count - 1) } else { 0pt }, right: pad, y: 0.38em),
    stroke: (x, y) => if y == heads - 1 { (bottom: 0.4pt) },
    fill: (x, y) => if y >= heads and calc.odd(y - heads) { luma(246) },
    ..if heads > 0 { (table.header(..header),) },
    ..cells,
  ))
}

// A table and its caption have one width: that of the text, or two thirds of it for a narrow table.
// A short table stays on one page. A longer one breaks under its header, between two marks that
// tell the page's head to say so.
#let paper-table(id, name, caption, widths, ..parts) = labelled(id, block(width: 100%, above: 1.4em, below: 1.4em, layout(area => {
  let natural = if widths.first() == auto { measure(data-table(widths, ..parts)).width } else { area.width }
  let width = if natural < 0.66 * area.width and area.width > 12cm { 0.66 * area.width } else { area.width }
  let (aligns, header, cells) = parts.pos()
  let mark(cell, value) = table.cell(colspan: cell.colspan, rowspan: cell.rowspan, [#cell.body#metadata(value)<table-edge>])
  if name != none and cells.len() > 1 {
    cells.first() = mark(cells.first(), (name: name, indent: (area.width - width) / 2))
    cells.last() = mark(cells.last(), none)
  }
  let whole = {
    if caption != none { block(width: 100%, sticky: true, below: 0.6em, caption-text(caption)) }
    data-table(widths, aligns, header, cells, room: width, spare: calc.max(0pt, width - natural - 0.1pt))
  }
  let long = measure(block(width: width, whole)).height > 7cm
  align(center, block(width: width, breakable: long, whole))
})))

#let continued-table() = context {
  let before = query(<table-edge>).filter(edge => edge.location().page() < here().page())
  if before.len() > 0 and before.last().value != none {
    let (name, indent) = before.last().value
    pad(left: indent, caption-text[*#name* (continued)])
  }
}

#let paper-equation(id, number, body) = {
  set math.equation(numbering: (..) => "(" + number + ")")
  block(width: 100%, breakable: false)[#metadata(none)#label(id)#body]
}

#let note(alert: false, body) = context block(
  width: 100%,
  breakable: measure(block(width: 15cm, body)).height > 5cm,
  inset: (x: 10pt, y: 8pt),
  fill: if alert { house.warning.lighten(92%) } else { accent.lighten(92%) },
  stroke: (left: 2.5pt + if alert { house.warning } else { accent }),
  {
    set text(size: 0.91em)
    set par(justify: false, spacing: 0.85em)
    body
  },
)

// The advice, at the head of a sheet.
#let lead(body) = note(text(size: 1.2em, body))

#let works(body) = {
  set text(size: 10pt)
  set par(hanging-indent: 1.5em, justify: false, spacing: 0.8em)
  body
}

// The logo, and across from it the paper's number and agenda item.
#let masthead(logo, head) = if logo != none or head != none {
  set par(justify: false, spacing: 0.6em)
  grid(columns: (1fr, auto), gutter: 1em, align: (left + top, right + top), logo, text(font: heading-text.font, head))
}

#let house-style(pdf-title, footer, body) = {
  set document(title: pdf-title)
  set text(font: body-font, size: house.size, fill: house.foreground, lang: "en", region: "gb")
  set par(justify: true, leading: house.leading, spacing: house.leading + 0.45em)
  set smartquote(enabled: false)
  set heading(numbering: "1.1")
  set list(indent: 0.6em, spacing: 0.75em)
  set enum(indent: 0.6em, spacing: 0.75em)
  show link: set text(fill: house.link)
  show raw: set text(size: 1.05em, font: house.monospace-font + ("DejaVu Sans Mono",))
  // Versions of Quarto each have a look of their own for code.
  show raw.where(block: true): set block(fill: luma(246), width: 100%, inset: 6pt, radius: 0pt, stroke: none)
  show heading: set text(..heading-text)
  show heading: set par(justify: false)
  show heading: set block(above: 1.5em, below: 0.85em)
  show figure.caption: it => block(width: 100%, caption-text(it.body))
  set page(
    paper: "a4",
    margin: (x: 2.5cm, top: 2.4cm, bottom: 2.6cm),
    background: none,
    numbering: "1",
    header: continued-table(),
    header-ascent: 0.6em,
    footer: {
      set text(size: 8.5pt, fill: muted)
      set par(justify: false)
      grid(columns: (1fr, auto), gutter: 1em, footer, context if here().page() > 1 { counter(page).display() })
    },
  )
  body
}

#let paper(
  pdf-title: "", title: [], subtitle: none, authors: [], details: [], logo: none, notices: [], abstract: none,
  imprint: none, head: none, contents: false, footer: [], body,
) = house-style(pdf-title, footer, {
  show heading.where(level: 1): set text(size: 15pt)
  show heading.where(level: 2): set text(size: 12.5pt)
  show outline.entry.where(level: 1): set block(above: 0.8em)
  {
    set par(justify: false)
    masthead(logo, head)
    v(2fr)
    block(text(size: 22pt, ..heading-text, title))
    line(length: 100%, stroke: 1.2pt + accent)
    if subtitle != none { block(text(size: 15pt, fill: accent, subtitle)) }
    block(above: 1.6em, text(size: 13pt, authors))
    block(above: 2.4em, text(size: 12pt, fill: muted, details))
    v(3fr)
    notices
    if imprint != none { block(above: 1.6em, text(size: 8.5pt, fill: muted, imprint)) }
  }
  pagebreak()
  if abstract != none {
    heading(numbering: none, outlined: false)[Abstract]
    abstract
  }
  if contents {
    set text(size: 10pt)
    outline(title: "Contents", depth: 2, indent: 1.4em)
  }
  // The text runs on. A break that hung on the position here could keep the layout from settling.
  v(2.4em, weak: true)
  body
})

// One page: the type and the figures shrink together until it all fits.
#let sheet(
  pdf-title: "", title: [], details: [], logo: none, head: none, imprint: none, notices: [], footer: [], ..unused, body,
) = house-style(pdf-title, footer, {
  set page(margin: (x: 1.8cm, top: 1.6cm, bottom: 2cm), header: none)
  let whole(share) = {
    set text(size: 10.5pt * share)
    set par(spacing: 0.85em)
    show heading: set text(size: 12pt * share)
    show heading: set block(above: 1em, below: 0.6em)
    show figure: it => align(center, block(width: 100% * share * share, it))
    masthead(logo, head)
    block({
      set par(justify: false)
      text(size: 1.6em, ..heading-text, title)
    })
    block(above: 0.7em, below: 0.7em, line(length: 100%, stroke: 1.2pt + accent))
    block(text(fill: muted, grid(columns: (1fr, auto), gutter: 1em, details, imprint)))
    notices
    body
  }
  layout(area => {
    let fits(share) = measure(block(width: area.width, whole(share))).height <= area.height
    whole((1, 0.96, 0.92, 0.88, 0.84, 0.8, 0.76).find(share => share == 0.76 or fits(share)))
  })
})
