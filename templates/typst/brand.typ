// The standard colours and fonts. A project's _brand.yml replaces any of them.
#let house = (
  foreground: black,
  primary: rgb("#14466b"),
  secondary: rgb("#555555"),
  warning: rgb("#d55e00"),
  danger: rgb("#8a2c00"),
  headings: rgb("#14466b"),
  link: rgb("#14466b"),
  base-font: (),
  headings-font: (),
  monospace-font: (),
  size: 11pt,
  leading: 0.6em,
  headings-weight: "bold",
  headings-style: "normal",
)
