-- Lays a numbered paper out as calls of the functions in templates/typst/design.typ.
local shared = (...)("shared")
local ALIGNMENTS = { AlignRight = "right", AlignCenter = "center" }
-- In characters, about the width of a page in the smallest type that tables usually have.
local CROWDED = 120
local MOST_ROWS_UNBROKEN = 14
local SPOKEN = { le = "at most", leq = "at most", ge = "at least", geq = "at least", cdot = "times", sqrt = "root of" }
for silent in ("left right text mathrm mathbf operatorname quad qquad big Big bigl bigr displaystyle"):gmatch("%a+") do
  SPOKEN[silent] = ""
end

local function raw(text) return pandoc.RawBlock("typst", text) end
local function inline(text) return pandoc.RawInline("typst", text) end
-- A brace goes by its code, since Quarto runs any shortcode that it finds in raw text.
local function quoted(text) return '"' .. text:gsub('[\\"]', "\\%0"):gsub("{", "\\u{7b}") .. '"' end
local function wrap(open, blocks, close) return pandoc.Blocks({ raw(open) }) .. pandoc.Blocks(blocks) .. { raw(close) } end
local function line(open, inlines, close)
  return pandoc.Plain(pandoc.Inlines({ inline(open) }) .. inlines .. { inline(close) })
end

-- Versions of pandoc differ in what they escape; a string literal is safe in all.
local function literal(word)
  if word.text:match("^[%w,%%]+$") or word.text:match("^%a+%.$") then return nil end
  -- The boxes of a list of tasks. Typst carries this font, but would not find them in it.
  if word.text == "☐" or word.text == "☒" then return inline('#text(font: "DejaVu Sans Mono", "' .. word.text .. '");') end
  return inline("#" .. quoted(word.text) .. ";")
end

-- An equation in words, for a screen reader. PDF/UA asks for one with each.
local function spoken(tex)
  local text, count = tex:gsub("\\%a*begin%b{}", " "):gsub("\\end%b{}", " "), nil
  repeat text, count = text:gsub("\\[dt]?frac(%b{})(%b{})", " (%1) over (%2) ") until count == 0
  text = text:gsub("\\(%a+)", function(command) return " " .. (SPOKEN[command] or command) .. " " end)
    :gsub("\\\\", "; "):gsub("\\[,;:! ]", " "):gsub("_", " sub "):gsub("%^", " to the power "):gsub("[{}&\\]", "")
  return text:gsub("%s+", " "):match("^ ?(.-) ?$")
end

-- The conditions of a `cases` need a gap, and pandoc 3.6 sets \bar beside its letter.
local function equation(maths)
  local alt = inline("#maths(" .. quoted(spoken(maths.text)) .. ")[")
  maths.text = maths.text
    :gsub("\\begin{cases}.-\\end{cases}", function(cases) return (cases:gsub("&", "& \\quad ")) end)
    :gsub("\\bar%f[%A]", "\\overline")
  return { alt, maths, inline("];") }
end

local function curly(quotation)
  local double = quotation.quotetype == "DoubleQuote"
  return pandoc.Inlines(double and "“" or "‘") .. quotation.content .. pandoc.Inlines(double and "”" or "’")
end

-- A size such as 20%, 3in or 300, which is in pixels.
local function length(size)
  local number, unit = (size or ""):match("^([%d.]+)(.*)$")
  if not number then return "auto" end
  if unit == "" or unit == "px" then return number * 0.75 .. "pt" end
  if not (" % in cm mm pt em "):find(" " .. unit .. " ", 1, true) then
    shared.fail("An image has the size " .. size .. ". Give it in %, in, cm, mm, pt or px.")
  end
  return size
end

local function image(picture)
  local sizes, side = picture.attributes, picture.attributes["fig-align"]
  return inline(("#picture(image.with(%s), %s, %s, %s, %s);"):format(
    quoted(shared.unescaped(picture.src)), quoted(pandoc.utils.stringify(picture.caption)), length(sizes.width), length(sizes.height),
    (side == "left" or side == "right") and side or "none"))
end

local function code(element)
  local language = element.classes[1] and "lang: " .. quoted(element.classes[1]) .. ", " or ""
  local text = quoted(element.text):gsub("\n", "\\n")
  return element.t == "Code" and inline("#raw(" .. text .. ");") or raw("#raw(block: true, " .. language .. text .. ")")
end

local function cells(rows)
  local written = pandoc.Blocks({})
  for _, row in ipairs(rows) do
    for _, cell in ipairs(row.cells) do
      local open = ("table.cell(colspan: %d, rowspan: %d)["):format(cell.col_span, cell.row_span)
      local simple = #cell.contents == 0 or #cell.contents == 1 and cell.contents[1].t == "Plain"
      written:extend(simple and { line(open, shared.inlines(cell.contents), "],") } or wrap(open, cell.contents, "],"))
    end
  end
  return written
end

-- The arguments of `data-table`.
local function table_arguments(tbl)
  local widths = tbl.colspecs:map(function(spec, column)
    return spec[2] and ("(%.4f, %s),"):format(spec[2], quoted(tbl.attributes["longest-" .. column])) or "auto,"
  end)
  local aligns = tbl.colspecs:map(function(spec) return (ALIGNMENTS[spec[1]] or "left") .. "," end)
  local open = ("(%s), (%s), ("):format(table.concat(widths), table.concat(aligns))
  return wrap(open, cells(tbl.head.rows), "),") .. wrap("(", cells(shared.body_rows(tbl)), ")")
end

-- Notes each column's longest word while it is still text, so that no column is too narrow for it.
-- A crowded table is given widths, since those that Typst chose would let its columns overprint.
local function note_words(tbl)
  local longest, given, needed = tbl.colspecs:map(function() return "" end), tbl.colspecs[1][2], 0
  for _, row in ipairs(tbl.head.rows .. shared.body_rows(tbl)) do
    for column, cell in ipairs(#row.cells == #longest and row.cells or {}) do
      local text = pandoc.utils.stringify(cell.contents)
      if text:find("[\\{^]") then text = shared.plain(cell.contents) end
      -- A line may also break after a hyphen or slash, and anywhere in Japanese, Korean or Chinese.
      for word in text:gsub("%a[/-]", "%0 "):gsub("[\227-\237]..", "%0 "):gmatch("[^ ]+") do
        if utf8.len(word) > utf8.len(longest[column]) then longest[column] = word end
      end
    end
  end
  for column, word in ipairs(longest) do
    tbl.attributes["longest-" .. column], needed = word, needed + utf8.len(word) + 2
  end
  if not given and needed > CROWDED then tbl.colspecs = tbl.colspecs:map(function(spec) return { spec[1], 1 / #longest } end) end
  return tbl
end

local function float(div)
  local body, caption = shared.split(div)
  local attributes, id = div.attributes, div.identifier ~= "" and quoted(div.identifier) or "none"
  local named = attributes.name and quoted(attributes.name .. "\u{a0}" .. attributes.number) or "none"
  local head = ("(%s, %s, ["):format(id, named)
  caption = shared.labelled(div, caption)
  if #body == 1 and body[1].t == "Table" and div.classes[1] == "table" then
    return { line("#paper-table" .. head, caption, "],") } .. table_arguments(body[1]) .. { raw(")") }
  end
  local options = ("], is-figure: %s)["):format(div.classes[1] == "figure")
  return { line("#paper-figure" .. head, caption, options) } .. body .. { raw("]") }
end

local function block(div)
  local kind, number = div.classes[1], div.attributes.number
  if shared.is_float(div) then
    return float(div)
  elseif kind == "equation" then
    local maths = div.content[1].content
    if div.attributes.alt then maths[1] = inline("#maths(" .. quoted(div.attributes.alt) .. ")[") end
    if not number then return pandoc.Para(maths) end
    return line(("#paper-equation(%s, %s)["):format(quoted(div.identifier), quoted(number)), maths, "]")
  elseif kind == "box" then
    local close = div.identifier ~= "" and "]#label(" .. quoted(div.identifier) .. ")" or "]"
    return wrap("#note(alert: " .. tostring(div.classes:includes("alert")) .. ")[", div.content, close)
  elseif kind == "panel" then
    return wrap("(" .. div.attributes.share .. "fr, [", div.content, "]),")
  elseif kind == "panels" then
    return wrap("#panels(", div.content, ")")
  elseif kind == "works" or kind == "lead" then
    return wrap("#" .. kind .. "[", div.content, "]")
  elseif kind == "landscape" then
    return wrap("#page(flipped: true)[", div.content, "]")
  elseif kind == "page-break" then
    return raw("#pagebreak(weak: true)")
  end
end

-- A line or two that lead into an equation stay on its page.
local function keep_lead_ins(blocks)
  for place = #blocks - 1, 1, -1 do
    local this, following = blocks[place], blocks[place + 1]
    if this.t == "Para" and #this.content < 60 and following.t == "Div" and following.classes[1] == "equation" then
      blocks[place] = pandoc.Div(wrap("#block(width: 100%, sticky: true)[", { this }, "]"))
    end
  end
  return blocks
end

local function is_div(block, class) return block ~= nil and block.t == "Div" and block.classes[1] == class end

-- Where a figure does not fit, the text after it moves up to fill the page. One that ends its section may
-- go to the foot of the page instead, and the paragraph before it then runs over.
local function with_floats(blocks)
  local function ends_run(block)
    local rows = 0
    if block then pandoc.Blocks({ block }):walk({ Table = function(tbl) rows = rows + #shared.body_rows(tbl) end }) end
    return not block or rows > MOST_ROWS_UNBROKEN or block.t == "Header"
      or is_div(block, "figure") or is_div(block, "landscape") or is_div(block, "page-break")
  end
  local set, place = pandoc.Blocks({}), 1
  while place <= #blocks do
    local run = pandoc.Blocks({ blocks[place] })
    local floats = is_div(run[1], "figure") and run[1].attributes.name
    while floats and not ends_run(blocks[place + #run]) do run:insert(blocks[place + #run]) end
    place = place + #run
    for later = 2, #run do
      -- The figure must not come between two parts of a table.
      if is_div(run[later], "table") then run[later] = pandoc.Div(wrap("#block(width: 100%, breakable: false)[", { run[later] }, "]")) end
    end
    if floats and #run > 1 then
      run = wrap("#with-figure(top)[", run, "]")
    elseif floats and #set > 0 and set[#set].t == "Para" then
      run = wrap("#with-figure(bottom)[", run .. { set:remove() }, "]")
    end
    set:extend(run)
  end
  return set
end

local function heading(header, is_sheet)
  local open = ("#paper-heading(%s, %s, %d)["):format(quoted(header.identifier), quoted(header.attributes.number), header.level)
  -- In an earlier release's design, the references and each appendix wait for the figures before them.
  local starts_part = header.level == 1 and not header.attributes.number:match("^%d") and not is_sheet
  return { raw(starts_part and "#place.flush()" or ""), line(open, header.content, "]") }
end

local function flag(span)
  if span.classes:includes("flag") then return { inline("#flag[") } .. span.content .. { inline("];") } end
end

return function(doc, cover, headings)
  doc.meta["pdf-title"] = pandoc.Inlines({ inline(quoted(shared.plain(cover.title))) })
  doc.meta["is-sheet"], doc.meta["has-contents"] = shared.kind(doc.meta) == "sheet", #headings > 0
  if not shared.design_has("typst/design.typ", "head: none") then shared.head_among_details(cover) end
  if doc.meta["is-sheet"] and cover.details then
    cover.details = pandoc.utils.blocks_to_inlines(cover.details, pandoc.Inlines(" · "))
  end
  for name, blocks in pairs(cover) do doc.meta["cover-" .. name] = blocks end
  if not doc.meta["is-sheet"] and shared.design_has("typst/design.typ", "with-figure") then doc.blocks = with_floats(doc.blocks) end
  return doc:walk({ Table = note_words, Blocks = keep_lead_ins })
    :walk({ Image = image, Math = equation, Quoted = curly, Span = flag, Code = code, CodeBlock = code })
    :walk({ Str = literal })
    :walk({
      Div = block,
      Header = function(header) return heading(header, doc.meta["is-sheet"]) end,
      HorizontalRule = function() return raw("#line(length: 100%, stroke: 0.4pt)") end,
    })
    :walk({ Table = function(tbl) return wrap("#paper-table(none, none, none,", table_arguments(tbl), ")") end })
end
