# An invented brand: there is no such institute. To try it, copy this folder to the top of your project.
meta:
  name: Example Institute of Marine Science (invented)
  address: 1 Example Wharf, Port Example
  citation: "Cite as: {authors} ({year}). {title}. {number}, {meeting}."
  copyright: "© {year} Example Institute of Marine Science. It may be copied, with acknowledgement."
  disclaimer: >
    This institute is invented, to show a house style. A real one would say here
    that the paper is a working document, and is not to be cited without the authors' consent.

logo:
  images:
    mark: {path: mark.svg, alt: A fish over two waves}
  medium: mark

color:
  palette:
    kelp: "#0b6b5a"
    slate: "#4d5b60"
    ink: "#1d2426"
  foreground: ink
  primary: kelp
  secondary: slate

# Both fonts come with matplotlib. List a font's own files under `source: file`.
typography:
  fonts:
    - {family: STIXGeneral, source: system}
    - {family: DejaVu Sans, source: system}
  base: STIXGeneral
  headings: DejaVu Sans
