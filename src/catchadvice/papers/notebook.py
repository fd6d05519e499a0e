"""Notebooks of earlier releases import `open_paper` from here. It now lies above this layer."""

from importlib import import_module

open_paper = import_module("catchadvice.notebook").open_paper
