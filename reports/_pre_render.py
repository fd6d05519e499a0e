"""Run by Quarto before a render: leaves out the notebooks for which the cycle has no section."""

from catchadvice.jobs.before_quarto import before_render

before_render()
