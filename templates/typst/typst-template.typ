#import "/_extensions/catchadvice/typst/design.typ": *
