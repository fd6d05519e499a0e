-- Quarto's own filters have nothing to do to a finished paper, yet take longer over it than all the rest.
-- So paper.lua may set its body aside, and this puts it back after them.
function Pandoc(doc)
  return pandoc.Pandoc((package.loaded["catchadvice.body"] or pandoc.Blocks({})) .. doc.blocks, doc.meta)
end
