-- Lays a numbered paper out for templates/html/paper.html.
local shared = (...)("shared")
-- Measured in characters of a table's type. A longer cell is prose, and may wrap.
local PHONE_WIDTH, LONGEST_VALUE = 42, 22
local MOST_ROWS_STACKED = 14
-- In points: the height that a sheet has for its text on Letter paper, the least for a figure, and the largest type.
local SHEET_HEIGHT, FIGURE_HEIGHT, SHEET_TYPE = 610, 125, 9.5
-- In ems: the width of a character, with some to spare for a wide font, and the height of a line.
local CHARACTER, LINE = 0.56, 1.3
local PAGE_WIDTH = 510

local function raw(text) return pandoc.RawBlock("html", text) end
local function wrap(open, blocks, close) return pandoc.Blocks({ raw(open) }) .. pandoc.Blocks(blocks) .. { raw(close) } end
local function escaped(text) return (text:gsub('[&<"{]', function(sign) return "&#" .. sign:byte() .. ";" end)) end

local function titled(number, content)
  if number == "" then return content end
  return pandoc.Inlines({ pandoc.Span(number, { class = "number" }), pandoc.Space() }) .. content
end

local function float(div)
  local body, text = shared.split(div)
  local caption = wrap("<figcaption>", { pandoc.Plain(shared.labelled(div, text)) }, "</figcaption>")
  local id = div.identifier ~= "" and ' id="' .. escaped(div.identifier) .. '"' or ""
  local blocks = div.classes[1] == "figure" and body .. caption or caption .. body
  return wrap("<figure" .. id .. ' class="' .. div.classes[1] .. '-float">', blocks, "</figure>")
end

-- Near enough in an equation, and far quicker than to set it.
local function length_of(blocks)
  return utf8.len((pandoc.utils.stringify(blocks):gsub("\\%a+{", ""):gsub("\\%a+", "x"):gsub("[{}_^]", "")))
end

-- In characters, with every line broken that can be. The style sheet shrinks a printed table to suit.
local function least_width(tbl)
  local longest, width = {}, 0
  for _, row in ipairs(tbl.head.rows .. shared.body_rows(tbl)) do
    for column, cell in ipairs(row.cells) do
      local text = pandoc.utils.stringify(cell.contents)
      if text:find("[\\{^]") then text = ("x"):rep(math.min(length_of(cell.contents), LONGEST_VALUE)) end
      for word in text:gmatch("[^ ]+") do longest[column] = math.max(longest[column] or 0, utf8.len(word)) end
    end
  end
  for _, length in pairs(longest) do width = width + length + 1.5 end
  return width
end

-- The largest type at which a sheet's text leaves room for its figures, which then shrink to fill the page.
local function sheet_type(blocks)
  local function height(size)
    local lines, figures, across = 0, 0, PAGE_WIDTH / (CHARACTER * size)
    local function add(element, extra)
      lines = lines + math.ceil(length_of(element) / across) + extra
      return element, false
    end
    blocks:walk({
      traverse = "topdown",
      Header = function(header) return add(header, 0.9) end,
      Para = function(para) return add(para, 0.4) end,
      Plain = function(plain) return add(plain, 0.1) end,
      Div = function(div) if div.classes[1] == "figure" then figures = figures + 1 end end,
      Table = function(tbl)
        for _, row in ipairs(tbl.head.rows .. shared.body_rows(tbl)) do
          local length = 0
          for _, cell in ipairs(row.cells) do length = length + length_of(cell.contents) + 2 end
          lines = lines + 0.9 * math.ceil(length / across) + 0.3
        end
        return tbl, false
      end,
    })
    return lines * LINE * size + figures * FIGURE_HEIGHT
  end
  local size = SHEET_TYPE
  while size > 6 and height(size) > SHEET_HEIGHT do size = size - 0.25 end
  return size
end

-- On a phone, a table that is too wide has its rows stacked as labelled cards, or, if it is a long
-- table of numbers, scrolls between its first and last columns.
local function data_table(tbl)
  local rows, needs, has_prose, width = shared.body_rows(tbl), {}, false, 0
  local headers = tbl.head.rows[1] and tbl.head.rows[1].cells:map(function(cell) return shared.plain(cell.contents) end) or {}
  for column, header in ipairs(headers) do
    for word in header:gmatch("[^ ]+") do needs[column] = math.max(needs[column] or 0, utf8.len(word)) end
  end
  for _, row in ipairs(rows) do
    for column, cell in ipairs(row.cells) do
      local length = length_of(cell.contents)
      needs[column] = math.max(needs[column] or 0, math.min(length, 14))
      if length > LONGEST_VALUE then has_prose, cell.classes = true, { "prose" } end
    end
  end
  for _, need in pairs(needs) do width = width + need + 1.5 end
  local phone = width > PHONE_WIDTH and (#headers > 0 and (has_prose or #rows <= MOST_ROWS_STACKED) and "stacked" or "pinned")
  for _, row in ipairs(phone == "stacked" and rows or {}) do
    for column, cell in ipairs(row.cells) do cell.attributes["data-label"] = (headers[column] or ""):gsub("{{", "{ {") end
  end
  local style = ("--characters: %.0f"):format(least_width(tbl))
  -- A list, since the order of a table's keys varies between runs, and the page must not.
  return pandoc.Div({ tbl }, pandoc.Attr("", { "scroll", phone or nil }, { { "tabindex", "0" }, { "style", style } }))
end

local function panel(id, about)
  local lines = {
    "Full value: " .. escaped(about.full or ""),
    "Key: " .. escaped(shared.unescaped(about.key or "")),
    about.sources and "From: " .. escaped(about.sources),
  }
  return ('<aside class="about-number" id="%s" hidden><a href="#closed">Close</a><p>%s</p></aside>'):format(id, table.concat(lines, "<br>"))
end

-- Each number links to a panel that says where it came from, and that shows while it is the page's target.
-- An earlier release's style sheet shows the number's attributes instead, while it has the focus.
local function with_live_numbers(doc)
  local has_panels, ids, panels = shared.design_has("html/paper.css", ".about-number"), {}, pandoc.List()
  local function live(span)
    if not span.classes:includes("value") then return nil end
    local about = span.attributes
    local open, close = has_panels and '<span class="value"' or '<span class="value" tabindex="0"', "</span>"
    for _, names in ipairs({ { "key", "key" }, { "value", "full" }, { "sources", "sources" } }) do
      if about[names[2]] then open = open .. (' data-%s="%s"'):format(names[1], escaped(about[names[2]])) end
    end
    if has_panels then
      if not ids[open] then
        ids[open] = "number-" .. #panels + 1
        panels:insert(panel(ids[open], about))
      end
      open, close = ('<a class="live" href="#%s">'):format(ids[open]) .. open, close .. "</a>"
    end
    return pandoc.Inlines({ pandoc.RawInline("html", open .. ">") }) .. span.content .. { pandoc.RawInline("html", close) }
  end
  local function still(span) return span.classes:includes("value") and span.content or nil end
  doc = doc:walk({ Link = function(link) return link:walk({ Span = still }) end }):walk({ Span = live })
  if #panels > 0 then doc.blocks:insert(raw(table.concat(panels, "\n"))) else doc.meta["cover-hint"] = nil end
  return doc
end

local function block(div)
  if shared.is_float(div) then return float(div) end
  if div.classes[1] == "panel" then return pandoc.Div(div.content, { style = "flex: " .. div.attributes.share }) end
  if div.classes[1] == "equation" and div.attributes.number then
    div.content:insert(pandoc.Plain({ pandoc.Span("(" .. div.attributes.number .. ")") }))
  end
  div.attributes.name, div.attributes.number, div.attributes.alt = nil, nil, nil
  return div
end

return function(doc, cover, headings)
  local contents = pandoc.Blocks({})
  for _, heading in ipairs(headings) do
    local link = pandoc.Link(titled(heading.number, heading.content), "#" .. heading.id)
    contents:extend(wrap('<li class="level-' .. heading.level .. '">', { pandoc.Plain({ link }) }, "</li>"))
  end
  if not shared.design_has("html/paper.html", "cover-head") then shared.head_among_details(cover) end
  if shared.kind(doc.meta) == "sheet" then
    doc.meta["sheet-type"] = tostring(sheet_type(pandoc.Blocks(cover.notices or {}) .. doc.blocks))
  end
  for name, blocks in pairs(cover) do
    local single_line = name == "title" or name == "footer"
    doc.meta["cover-" .. name] = single_line and shared.inlines(blocks) or blocks
  end
  doc.meta.pagetitle = pandoc.Inlines({ pandoc.RawInline("html", escaped(shared.plain(cover.title))) })
  doc.meta.contents = #contents > 0 and contents or nil
  return with_live_numbers(doc:walk({
    Header = function(header)
      return pandoc.Header(header.level + 1, titled(header.attributes.number, header.content), shared.as_numbered(header))
    end,
    Image = function(image)
      image.attributes["data-align"], image.attributes["fig-align"] = image.attributes["fig-align"], nil
      return shared.keep_inline(image)
    end,
    Table = data_table,
    Div = block,
  }))
end
