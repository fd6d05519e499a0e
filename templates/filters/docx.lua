-- Lays a numbered paper out in the styles of templates/word/reference.docx. render/word.py then
-- moves the number and logo above the title, fits the tables' columns and fills in the contents' page numbers.
local shared = (...)("shared")
local PAGE_BREAK = pandoc.RawBlock("openxml", '<w:p><w:r><w:br w:type="page"/></w:r></w:p>')
local GAP = pandoc.RawBlock("openxml", '<w:p><w:pPr><w:pStyle w:val="TableGap"/></w:pPr></w:p>')
local TEXT_WIDTH = 9072 -- In twentieths of a point.

local function raw(xml) return pandoc.Inlines({ pandoc.RawInline("openxml", xml) }) end

local function styled(style, blocks)
  local paragraphs = pandoc.Blocks(blocks or {}):walk({ Plain = function(plain) return pandoc.Para(plain.content) end })
  return pandoc.Div(paragraphs, { ["custom-style"] = style })
end

-- An updated field takes the `look` of its marks.
local function run(xml, look) return "<w:r>" .. (look and "<w:rPr>" .. look .. "</w:rPr>" or "") .. xml .. "</w:r>" end
local function field_mark(kind, look) return run('<w:fldChar w:fldCharType="' .. kind .. '"/>', look) end

local function open_field(instruction, look)
  local code = run('<w:instrText xml:space="preserve"> ' .. instruction .. " </w:instrText>", look)
  return raw(field_mark("begin", look) .. code .. field_mark("separate", look))
end

local function field(instruction, value, look)
  return open_field(instruction, look) .. pandoc.Inlines(value) .. raw(field_mark("end", look))
end

-- Each number that the text may refer to lies in a bookmark, which Word's REF fields copy.
local bookmarks = {}
local function bookmarked(id, content)
  local start = ('<w:bookmarkStart w:id="%d" w:name="_Ref%d"/>'):format(bookmarks[id].id, bookmarks[id].id)
  return raw(start) .. content .. raw(('<w:bookmarkEnd w:id="%d"/>'):format(bookmarks[id].id))
end

local function set_bookmarks(doc)
  local last = 900000
  local function add(element, number)
    last = last + 1
    bookmarks[element.identifier] = { id = last, number = number }
  end
  doc:walk({
    Header = function(header) add(header, header.attributes.number:match("[%w.]+$")) end,
    Div = function(div) if shared.is_float(div) and div.attributes.name then add(div, div.attributes.number) end end,
  })
end

local function reference(link)
  local target = link.classes:includes("reference") and bookmarks[link.target:sub(2)]
  if not target or not target.number then return nil end
  local name = pandoc.utils.stringify(link.content):sub(1, -#target.number - 1)
  link.content = pandoc.Inlines({ pandoc.Str(name) }) .. field("REF _Ref" .. target.id .. " \\h \\* MERGEFORMAT", target.number)
  return link
end

local function heading(header)
  local word, number = header.attributes.number:match("^(.-)([%w.]*)$")
  local content = bookmarked(header.identifier, pandoc.Inlines({ pandoc.Str(number) }))
  if number ~= "" then content = pandoc.Inlines({ pandoc.Str(word) }) .. content .. { pandoc.Str("\u{2003}") } end
  return pandoc.Header(header.level, content .. header.content, shared.as_numbered(header))
end

local function contents(headings)
  local entries = pandoc.Blocks({})
  for place, listed in ipairs(headings) do
    local title = pandoc.Inlines({ pandoc.Str(listed.number ~= "" and listed.number .. "\u{2003}" or "") }) .. listed.content
    local page = raw("<w:r><w:tab/></w:r>") .. field("PAGEREF _Ref" .. bookmarks[listed.id].id .. " \\h", "1")
    local entry = pandoc.Inlines({ pandoc.Link(title .. page, "#" .. listed.id) })
    if place == 1 then entry = open_field('TOC \\o "1-2" \\h \\z') .. entry end
    if place == #headings then entry:extend(raw(field_mark("end"))) end
    entries:insert(styled("toc " .. listed.level, { pandoc.Para(entry) }))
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

-- Word counts each kind of float with a SEQ field. An appendix starts the count again, after its letter.
local function caption(div, text, style)
  local name = div.attributes.name
  if name then
    local letter, count = div.attributes.number:match("^(%u?)(%d+)$")
    local sequence = field("SEQ " .. name .. " \\* ARABIC" .. (letter ~= "" and count == "1" and " \\r 1" or ""), count, "<w:b/>")
    local number = bookmarked(div.identifier, pandoc.Inlines(letter) .. sequence)
    text = pandoc.Inlines({ pandoc.Strong({ pandoc.Str(name .. "\u{a0}") } .. number .. { pandoc.Str(".") }), pandoc.Space() }) .. text
  else
    text = shared.labelled(div, text)
  end
  return styled(style, { pandoc.Para({ pandoc.Span(text, { id = div.identifier }) }) })
end

-- Word sets things side by side only in a table. This one has no style, and so no rules.
local function side_by_side(panels)
  local total, columns, cells = 0, "", pandoc.Blocks({})
  for _, panel in ipairs(panels) do total = total + panel.attributes.share end
  for _, panel in ipairs(panels) do
    local share = panel.attributes.share / total
    local width = math.floor(TEXT_WIDTH * share)
    columns = columns .. ('<w:gridCol w:w="%d"/>'):format(width)
    cells:insert(pandoc.RawBlock("openxml", ('<w:tc><w:tcPr><w:tcW w:w="%d" w:type="dxa"/></w:tcPr>'):format(width)))
    cells:extend(panel.content:walk({
      Image = function(image)
        local percent = (image.attributes.width or ""):match("^([%d.]+)%%$") or 100
        image.attributes.width, image.attributes.height = ("%.1f%%"):format(0.95 * share * percent), nil
        return image
      end,
    }))
    cells:extend({ GAP, pandoc.RawBlock("openxml", "</w:tc>") })
  end
  local open = '<w:tbl><w:tblPr><w:tblStyle w:val="Panels"/><w:tblW w:w="5000" w:type="pct"/><w:tblLayout w:type="fixed"/>'
  cells:insert(1, pandoc.RawBlock("openxml", open .. "</w:tblPr><w:tblGrid>" .. columns .. "</w:tblGrid><w:tr>"))
  return cells .. { pandoc.RawBlock("openxml", "</w:tr></w:tbl>") }
end

-- render/word.py gives it the reference document's page, margins and footer.
local function section_end(orientation)
  return pandoc.RawBlock("openxml", '<w:p><w:pPr><w:sectPr><w:pgSz w:orient="' .. orientation .. '"/></w:sectPr></w:pPr></w:p>')
end

-- Word would run two boxes into one.
local function part_boxes(blocks)
  local function is_box(block) return block.t == "Div" and block.classes[1] == "box" end
  for place = #blocks, 2, -1 do
    if is_box(blocks[place]) and is_box(blocks[place - 1]) then blocks:insert(place, GAP) end
  end
  return blocks
end

local function block(div)
  local kind, number = div.classes[1], div.attributes.number
  if shared.is_float(div) then
    local body, text = shared.split(div)
    if kind ~= "figure" then return { caption(div, text, "Table Caption") } .. body end
    body = body:map(function(part) return part.t == "Para" and styled("Captioned Figure", { part }) or part end)
    return body .. { caption(div, text, "Image Caption") }
  elseif number and kind == "equation" then
    local maths = pandoc.Math("DisplayMath", div.content[1].content[1].text .. "\\qquad(\\text{" .. number .. "})")
    return pandoc.Div({ pandoc.Para({ maths }) }, { id = div.identifier })
  elseif kind == "box" then
    return pandoc.Div({ styled(div.classes:includes("alert") and "Alert" or "Note", div.content) }, { id = div.identifier })
  elseif kind == "panels" then
    return side_by_side(div.content)
  elseif kind == "works" then
    return styled("Bibliography", div.content)
  elseif kind == "landscape" then
    return { section_end("portrait") } .. div.content .. { section_end("landscape") }
  elseif kind == "page-break" then
    return PAGE_BREAK
  end
end

local function data_table(tbl)
  for _, row in ipairs(tbl.head.rows .. shared.body_rows(tbl)) do
    for _, cell in ipairs(row.cells) do
      if #cell.contents == 0 then cell.contents = { pandoc.Plain({ pandoc.Str("\u{a0}") }) } end
    end
  end
  local set = tbl:walk({ Plain = function(plain) return styled("Table Text", { plain }) end })
  return pandoc.Div({ set, styled("Table Gap", { pandoc.Para({ pandoc.Str("\u{a0}") }) }) })
end

return function(doc, cover, headings)
  local function part(title, blocks)
    return pandoc.Div(blocks and #blocks > 0 and { styled("TOC Heading", { pandoc.Para(title) }) } .. blocks or {})
  end
  set_bookmarks(doc)
  doc.meta.title = shared.inlines(cover.title)
  doc.blocks = pandoc.Blocks({
    styled("Paper Number", cover.head),
    styled("Logo", cover.logo),
    styled("Subtitle", cover.subtitle),
    styled("Author", cover.authors),
    styled("Date", cover.details),
    pandoc.Div(cover.notices or {}),
    styled("Imprint", cover.imprint),
    styled("Cover Footer", cover.footer),
    PAGE_BREAK,
    part("Abstract", cover.abstract),
    part("Contents", contents(headings)),
    pandoc.Div(cover.abstract and { PAGE_BREAK } or {}),
  }) .. doc.blocks
  return doc:walk({ Blocks = part_boxes }):walk({
    Table = data_table,
    Div = block,
    Header = heading,
    Link = reference,
    Span = function(span)
      if span.classes:includes("flag") then
        return pandoc.Span({ pandoc.Str(shared.FLAG_SIGN) } .. span.content, { ["custom-style"] = "Flag" })
      end
    end,
    Image = function(image)
      -- The finishing step finds the vector drawing again by this title.
      if image.src:match("^_work/.*%.svg$") then image.title, image.src = image.src, image.src:gsub("svg$", "png") end
      return shared.keep_inline(image)
    end,
  }):walk({ Math = equation })
end
