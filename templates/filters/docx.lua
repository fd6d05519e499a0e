-- Lays a numbered paper out in the styles of templates/word/reference.docx.
local PAGE_BREAK = pandoc.RawBlock("openxml", '<w:p><w:r><w:br w:type="page"/></w:r></w:p>')
local WIDE_TABLE_COLUMNS = 8

local function styled(style, blocks)
  local paragraphs = pandoc.Blocks(blocks):walk({ Plain = function(plain) return pandoc.Para(plain.content) end })
  return pandoc.Div(paragraphs, { ["custom-style"] = style })
end

local function titled(number, content)
  return number == "" and content or pandoc.Inlines(number .. "\u{2003}") .. content
end

local function field(kind, instruction)
  local code = instruction and '<w:r><w:instrText xml:space="preserve">' .. instruction .. "</w:instrText></w:r>" or ""
  return pandoc.RawInline("openxml", code .. '<w:r><w:fldChar w:fldCharType="' .. kind .. '"/></w:r>')
end

-- A contents field that already holds its entries; updating it in Word adds the page numbers.
local function contents(headings)
  local listed, entries = headings:filter(function(heading) return heading.level <= 2 end), pandoc.Blocks({})
  for place, heading in ipairs(listed) do
    local entry = pandoc.Inlines({ pandoc.Link(titled(heading.number, heading.content), "#" .. heading.id) })
    if place == 1 then entry = pandoc.Inlines({ field("begin"), field("separate", 'TOC \\o "1-2" \\h') }) .. entry end
    if place == #listed then entry:insert(field("end")) end
    entries:insert(styled("toc " .. heading.level, { pandoc.Para(entry) }))
  end
  return entries
end

-- An unpaired bracket would carry its exponent alone, which LibreOffice cannot set.
local function paired(tex)
  return (tex:gsub("(\\?%a*)(%b())", function(before, group)
    if before == "\\left" or before:match("^\\[Bb]ig") then
      return before .. "(" .. paired(group:sub(2, -2)) .. ")"
    end
    return before .. "\\left(" .. paired(group:sub(2, -2)) .. "\\right)"
  end))
end

-- Forms that LibreOffice sets as well as Word does.
local function equation(maths)
  maths.text = (maths.text:find("\\text{[^}]*[()]") and maths.text or paired(maths.text))
    :gsub("(%a)'", "%1^{\\text{′}}")
    :gsub("\\bar%f[%A]", "\\overline")
    :gsub("\\mathrm({%a+})", "\\text%1")
    :gsub("\\qquad%f[%A]", "\\text{\u{a0}\u{a0}\u{a0}\u{a0}\u{a0}\u{a0}}")
    :gsub("(_{%d+)%+}", "%1\\text{+}}")
  return maths
end

local function caption(div, name, style)
  local label = pandoc.Inlines({ pandoc.Strong(name .. "\u{a0}" .. div.attributes.number .. "."), pandoc.Space() })
  local text = label .. pandoc.utils.blocks_to_inlines(div.content)
  return styled(style, { pandoc.Para({ pandoc.Span(text, { id = div.identifier }) }) })
end

local function block(div)
  local kind, number = div.classes[1], div.attributes.number
  if number and kind == "figure" then
    return { styled("Captioned Figure", { div.content:remove(1) }), caption(div, "Figure", "Image Caption") }
  elseif number and kind == "table" then
    local body = div.content:remove(1)
    return { caption(div, "Table", "Table Caption"), body }
  elseif number and kind == "equation" then
    local maths = pandoc.Math("DisplayMath", div.content[1].content[1].text .. "\\qquad(\\text{" .. number .. "})")
    return pandoc.Div({ pandoc.Para({ maths }) }, { id = div.identifier })
  elseif kind == "box" then
    return styled(div.classes:includes("alert") and "Alert" or "Note", div.content)
  elseif kind == "works" then
    return styled("Bibliography", div.content)
  elseif kind == "page-break" then
    return PAGE_BREAK
  end
end

-- Word's readers differ in how they fit columns, so each gets a share by its longest entry.
local function fit_columns(tbl)
  local needs, total = tbl.colspecs:map(function() return 4 end), 0
  local function measure(rows, pattern)
    for _, row in ipairs(rows) do
      for column, cell in ipairs(row.cells) do
        for part in pandoc.utils.stringify(cell.contents):gsub("\\%a+", ""):gsub("[{}^_]", ""):gmatch(pattern) do
          needs[column] = math.max(needs[column], math.min(utf8.len(part), 40))
        end
      end
    end
  end
  measure(tbl.head.rows, "[^ ]+")
  for _, part in ipairs(tbl.bodies) do measure(part.body, ".+") end
  for _, need in ipairs(needs) do total = total + need + 4 end
  tbl.colspecs = tbl.colspecs:map(function(spec, column) return { spec[1], (needs[column] + 4) / total } end)
end

local function data_table(tbl)
  if not tbl.colspecs[1][2] then fit_columns(tbl) end
  local style = #tbl.colspecs >= WIDE_TABLE_COLUMNS and "Small Table Text" or "Table Text"
  for _, part in ipairs(tbl.bodies) do
    for _, row in ipairs(part.body) do
      for _, cell in ipairs(row.cells) do
        if #cell.contents == 0 then cell.contents = { pandoc.Plain({ pandoc.Str("\u{a0}") }) } end
      end
    end
  end
  local set = tbl:walk({ Plain = function(plain) return styled(style, { plain }) end })
  return pandoc.Div({ set, styled("Table Gap", { pandoc.Para({ pandoc.Str("\u{a0}") }) }) })
end

return function(doc, cover, headings)
  local function title(text) return styled("TOC Heading", { pandoc.Para(text) }) end
  doc.meta.title = pandoc.utils.blocks_to_inlines(cover.title)
  doc.blocks = pandoc.Blocks({
    styled("Author", cover.authors or {}),
    styled("Date", cover.details or {}),
    styled("Date", cover.logo or {}),
    pandoc.Div(cover.notices or {}),
    PAGE_BREAK,
    title("Abstract"),
    pandoc.Div(cover.abstract),
    title("Contents"),
  }) .. contents(headings) .. { PAGE_BREAK } .. doc.blocks
  return doc:walk({
    Table = data_table,
    Div = block,
    Header = function(header)
      return pandoc.Header(header.level, titled(header.attributes.number, header.content), { id = header.identifier })
    end,
    Image = function(image)
      -- The finishing step finds the vector drawing again by this title.
      if image.src:match("^_work/.*%.svg$") then image.title, image.src = image.src, image.src:gsub("svg$", "png") end
      -- Quarto would make a captioned figure of a lone image, and print its alt text.
      return { image, pandoc.RawInline("openxml", "") }
    end,
  }):walk({ Math = equation })
end
