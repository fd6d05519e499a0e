"""Run by Quarto after a render: gathers the papers and writes their audit record."""

from catchadvice.jobs.after_quarto import after_render

after_render()
