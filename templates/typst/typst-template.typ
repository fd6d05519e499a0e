#import "/templates/typst/design.typ": *
