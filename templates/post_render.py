"""Run by Quarto after a render: gathers the papers and writes their audit record."""

from catchadvice.render.quarto import after_render

after_render()
