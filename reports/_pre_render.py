"""Run by Quarto before a render: settles the cycle, and runs each notebook that it has a paper for."""

from catchadvice.jobs.before_quarto import before_render

before_render()
