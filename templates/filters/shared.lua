-- What the other parts of the filter have in common.
local shared = { FLAG_SIGN = "▲\u{a0}" }

-- What each prefix of a label stands for.
shared.NAMES = {
  sec = "Section", fig = "Figure", tbl = "Table", eq = "Equation", lst = "Listing",
  thm = "Theorem", lem = "Lemma", cor = "Corollary", prp = "Proposition", cnj = "Conjecture", def = "Definition",
  exm = "Example", exr = "Exercise", sol = "Solution", rem = "Remark", alg = "Algorithm",
  nte = "Note", tip = "Tip", wrn = "Warning", imp = "Important", cau = "Caution",
}

shared.format = ({ html = "html", html5 = "html", typst = "typst", docx = "docx", pptx = "pptx" })[FORMAT]

function shared.fail(message)
  io.stderr:write("catchadvice: " .. message .. "\n")
  os.exit(2)
end

function shared.read(path)
  local found, text = pcall(shared.read_bytes, path)
  return found and (text:gsub("\r", "")) or nil
end

function shared.exists(path) return (pcall(shared.read_bytes, path)) end

shared.write = pandoc.system.write_file or function(path, content)
  local file <close> = assert(io.open(path, "wb"))
  file:write(content)
end

function shared.unescaped(address) return (address:gsub("%%(%x%x)", function(code) return string.char(tonumber(code, 16)) end)) end

function shared.template(path) return pandoc.path.join({ shared.templates, path }) end

-- A project may keep a design that it edited under an earlier release, which lacks today's parts.
function shared.design_has(path, words) return (shared.read(shared.template(path)) or ""):find(words, 1, true) ~= nil end

-- For a design with no place for the paper's number at the head of the page.
function shared.head_among_details(cover)
  cover.details, cover.head = pandoc.Blocks(cover.head or {}) .. pandoc.Blocks(cover.details or {}), nil
end

function shared.markdown(text) return pandoc.read(text or "", "markdown").blocks end

function shared.inlines(blocks) return pandoc.utils.blocks_to_inlines(blocks, { pandoc.Space() }) end

-- The notebook's name, without its folder or ending.
function shared.notebook(meta)
  local file = quarto and quarto.doc.input_file or PANDOC_STATE.output_file or ""
  return pandoc.utils.stringify(meta.notebook or (pandoc.path.split_extension(pandoc.path.filename(file))))
end

-- "paper", "sheet" or "slides".
function shared.kind(meta)
  return shared.format == "pptx" and "slides" or pandoc.utils.stringify(meta["paper-kind"] or "paper")
end

function shared.is_float(div) return pandoc.List({ "figure", "table", "listing" }):includes(div.classes[1]) end

-- A figure or table is a div of its content and then its caption. This parts the two.
function shared.split(float)
  local body = pandoc.Blocks({ table.unpack(float.content, 1, #float.content - 1) })
  return body, shared.inlines({ float.content[#float.content] })
end

-- A caption under its bold "Figure 1." or, for a panel, its "(a)".
function shared.labelled(float, caption)
  local name, number = float.attributes.name, float.attributes.number
  if not number then return caption end
  local label = name and name .. "\u{a0}" .. number .. "." or "(" .. number .. ")"
  return pandoc.Inlines({ pandoc.Strong(label), pandoc.Space() }) .. caption
end

-- Quarto would make a captioned figure of a lone image, and print its alt text.
function shared.keep_inline(image) return { image, pandoc.RawInline(shared.format == "html" and "html" or "openxml", "") } end

-- The attributes of a heading that has its number already, so that `number-sections` adds no second.
function shared.as_numbered(header) return { id = header.identifier, class = "unnumbered" } end

function shared.body_rows(tbl)
  local rows = pandoc.List()
  for _, body in ipairs(tbl.bodies) do rows:extend(body.head .. body.body) end
  return rows .. tbl.foot.rows
end

-- Text as it reads, with an equation's symbols in place of its TeX.
function shared.plain(blocks)
  return pandoc.utils.stringify(pandoc.Blocks(blocks):walk({
    Math = function(maths)
      local html = pandoc.write(pandoc.Pandoc({ pandoc.Plain({ maths }) }), "html", { html_math_method = "mathml" })
      return pandoc.Str((html:gsub("<annotation.-</annotation>", ""):gsub("<.->", "")))
    end,
  }))
end

return shared
