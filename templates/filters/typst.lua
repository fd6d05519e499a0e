-- Lays a numbered paper out as calls of the functions in templates/typst/design.typ.
local ALIGNMENTS = { AlignRight = "right", AlignCenter = "center" }

local function raw(text) return pandoc.RawBlock("typst", text) end
local function inline(text) return pandoc.RawInline("typst", text) end
-- A brace goes by its code, since Quarto runs any shortcode that it finds in raw text.
local function quoted(text) return '"' .. text:gsub('[\\"]', "\\%0"):gsub("{", "\\u{7b}") .. '"' end
local function wrap(open, blocks, close) return pandoc.Blocks({ raw(open) }) .. blocks .. { raw(close) } end
local function line(open, inlines, close)
  return pandoc.Plain(pandoc.Inlines({ inline(open) }) .. inlines .. { inline(close) })
end

-- Versions of pandoc differ in what they escape; a string literal is safe in all.
local function literal(word)
  if word.text:match("^[%w,%%]+$") or word.text:match("^%a+%.$") then return nil end
  return inline("#" .. quoted(word.text) .. ";")
end

-- The conditions of a `cases` need a gap, and pandoc 3.6 sets \bar beside its letter.
local function equation(maths)
  maths.text = maths.text
    :gsub("\\begin{cases}.-\\end{cases}", function(cases) return (cases:gsub("&", "& \\quad ")) end)
    :gsub("\\bar%f[%A]", "\\overline")
  return maths
end

local function curly(quotation)
  local double = quotation.quotetype == "DoubleQuote"
  return pandoc.Inlines(double and "“" or "‘") .. quotation.content .. pandoc.Inlines(double and "”" or "’")
end

local function image(picture)
  local alt = quoted(pandoc.utils.stringify(picture.caption))
  return inline("#picture(image.with(" .. quoted(picture.src) .. "), " .. alt .. ");")
end

local function cells(rows)
  local written = pandoc.Inlines({})
  for _, row in ipairs(rows) do
    for _, cell in ipairs(row.cells) do
      written:insert(inline(("table.cell(colspan: %d, rowspan: %d)["):format(cell.col_span, cell.row_span)))
      written:extend(pandoc.utils.blocks_to_inlines(cell.contents) .. { inline("],\n") })
    end
  end
  return written
end

local function data_table(tbl)
  local widths = tbl.colspecs:map(function(spec) return spec[2] and ("%.4ffr,"):format(spec[2]) or "auto," end)
  local aligns = tbl.colspecs:map(function(spec) return (ALIGNMENTS[spec[1]] or "left") .. "," end)
  local body = pandoc.Inlines({})
  for _, part in ipairs(tbl.bodies) do body:extend(cells(part.body)) end
  local open = ("#data-table((%s), (%s), ("):format(table.concat(widths), table.concat(aligns))
  return line(open, cells(tbl.head.rows) .. { inline("), (") } .. body .. cells(tbl.foot.rows), "))")
end

local function block(div)
  local kind, number = div.classes[1], div.attributes.number
  local named = number and quoted(div.identifier) .. ", " .. quoted(number)
  if number and (kind == "figure" or kind == "table") then
    local body = div.content:remove(1)
    local caption = pandoc.utils.blocks_to_inlines(div.content)
    return { line("#paper-" .. kind .. "(" .. named .. ", [", caption, "])["), body, raw("]") }
  elseif number and kind == "equation" then
    return line("#paper-equation(" .. named .. ")[", div.content[1].content, "]")
  elseif kind == "equation" then
    return div.content
  elseif kind == "box" then
    return wrap("#note(alert: " .. tostring(div.classes:includes("alert")) .. ")[", div.content, "]")
  elseif kind == "works" then
    return wrap("#works[", div.content, "]")
  elseif kind == "page-break" then
    return raw("#pagebreak(weak: true)")
  end
end

local function heading(header)
  local open = ("#paper-heading(%s, %s, %d)["):format(quoted(header.identifier), quoted(header.attributes.number), header.level)
  return line(open, header.content, "]")
end

return function(doc, cover)
  doc.meta["pdf-title"] = pandoc.Inlines({ inline(quoted(pandoc.utils.stringify(cover.title))) })
  for name, blocks in pairs(cover) do doc.meta["cover-" .. name] = blocks end
  return doc:walk({ Image = image, Math = equation, Quoted = curly }):walk({ Str = literal }):walk({
    Table = data_table,
    Div = block,
    Header = heading,
    HorizontalRule = function() return raw("#line(length: 100%, stroke: 0.4pt)") end,
  })
end
