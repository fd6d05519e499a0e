-- Removes hidden content and fills in variables before anything is numbered or listed. Quarto would
-- do both, but later. Also stops at whatever this format would drop without a word.
local shared = (...)("shared")
local fail = shared.fail

local FORMAT_NAMES = { html = "html html4 html5", typst = "typst pdf", docx = "docx", pptx = "pptx" }
local OTHER_FORMATS = "latex beamer revealjs epub markdown gfm odt jats ipynb dashboard html:js"
local RAW_FORMATS = { html = { "HTML", "html" }, typst = { "Typst", "typst" }, openxml = { "OpenXML", "docx" } }
local REFUSED_SHORTCODES = {
  env = "the audit record would not hold its value. Put that in _variables.yml, and use `var`.",
  video = "a paper must read offline and in print. Link to the video.",
}

local function listed(word, list) return (" " .. list:gsub(",", " ") .. " "):find(" " .. word .. " ", 1, true) ~= nil end

local function look_up(values, path)
  for key in path:gmatch("[^.]+") do
    if type(values) ~= "table" then return nil end
    values = values[tonumber(key) or key]
  end
  return values
end

local function without_hidden(doc)
  local tests = {
    format = function(name)
      local known = listed(name, OTHER_FORMATS)
      for _, names in pairs(FORMAT_NAMES) do known = known or listed(name, names) end
      if not known then fail("There is no format `" .. name .. "`. Use html, pdf, docx or pptx.") end
      return listed(name, FORMAT_NAMES[shared.format])
    end,
    profile = function(name) return listed(name, os.getenv("QUARTO_PROFILE") or "") end,
    meta = function(path) return look_up(doc.meta, path) == true end,
  }
  local function resolve(element)
    local classes = element.classes
    if classes:includes("hidden") then return {} end
    if not classes:includes("content-visible") and not classes:includes("content-hidden") then return nil end
    -- As in Quarto: every condition must hold, and one that is given twice holds if either does.
    local met, holds, others = {}, true, pandoc.List()
    for _, pair in ipairs(element.attributes) do
      local sense, subject = pair[1]:match("^(%a+)%-(%a+)$")
      if sense == "when" or sense == "unless" then
        if not tests[subject] then fail("There is no condition `" .. pair[1] .. "`. Use format, profile or meta.") end
        met[pair[1]] = met[pair[1]] or tests[subject](pair[2])
      else
        others:insert({ pair[1], pair[2] })
      end
    end
    for condition, found in pairs(met) do holds = holds and found == (condition:sub(1, 4) == "when") end
    if holds == classes:includes("content-hidden") then return {} end
    classes = classes:filter(function(class) return not class:match("^content%-") end)
    element.attr = pandoc.Attr(element.identifier, classes, others)
    return element.identifier == "" and #classes + #others == 0 and element.content or element
  end
  -- Quarto would print these, whatever their conditions.
  local function refuse(element)
    local class = element.classes:find("content-hidden") or element.classes:find("content-visible")
    if class then fail(("`%s` has no effect on a heading, image, table or link. Put that in `::: {.%s …}`."):format(class, class)) end
  end
  return doc:walk({
    Div = resolve, Span = resolve, CodeBlock = resolve,
    Header = refuse, Image = refuse, Table = refuse, Link = refuse,
  })
end

-- Quarto's reader has made a span of each shortcode. The built-in engine fills in its own.
local function with_variables(doc)
  local text = shared.read(pandoc.path.join({ quarto.project.directory or "..", "_variables.yml" })) or ""
  local sources = { var = pandoc.read("---\n" .. text:gsub("^%-%-%-\n", "") .. "\n---\n").meta, meta = doc.meta }
  local function named(span)
    if span.classes:includes("quarto-shortcode__") then
      return span.attributes["data-raw"]:match("^{{<%s*(%S+)%s*[\"']?(.-)[\"']?%s*>}}$")
    end
  end
  local function filled(name, key)
    if REFUSED_SHORTCODES[name] then fail("The shortcode `" .. name .. "` is refused: " .. REFUSED_SHORTCODES[name]) end
    if not sources[name] then return nil end
    local value = look_up(sources[name], key)
    if value == nil then
      fail("Nothing is named `" .. key .. "`. Add it to " .. (name == "var" and "_variables.yml." or "the front matter."))
    end
    return pandoc.utils.type(value) == "Inlines" and value or pandoc.Inlines(pandoc.utils.stringify(value))
  end
  -- In the front matter a shortcode is still seven inlines: four words and the spaces between them.
  local function in_front_matter(inlines)
    for place = #inlines - 6, 1, -1 do
      local words = inlines[place].t == "Str" and pandoc.utils.stringify(pandoc.Inlines({ table.unpack(inlines, place, place + 6) }))
      local before, name, key, after = (words or ""):match("^(%S*){{< (%S+) (%S+) >}}(%S*)$")
      local value = filled(name, key)
      if value then
        for _ = 1, 7 do inlines:remove(place) end
        inlines:insert(place, pandoc.Span(pandoc.Inlines(before) .. value .. pandoc.Inlines(after)))
      end
    end
    return inlines
  end
  doc.meta = pandoc.Pandoc({}, doc.meta):walk({ Inlines = in_front_matter }).meta
  return doc:walk({
    Para = function(para)
      if #para.content == 1 and para.content[1].t == "Span" and named(para.content[1]) == "pagebreak" then
        return pandoc.Div({}, { class = "page-break" })
      end
    end,
    Span = function(span) return filled(named(span)) end,
  })
end

-- HTML that holds a table, such as a DataFrame's, with any text round it. Its numbers line up on the right.
local function from_html(text)
  return pandoc.read(text, "html").blocks:walk({
    Div = function(div) return div.content end,
    -- Pandoc keeps its style sheet, as a paragraph of raw HTML.
    RawInline = function() return {} end,
    Plain = function(plain) if #plain.content == 0 then return {} end end,
    Table = function(tbl)
      local worded, rows = {}, shared.body_rows(tbl)
      for _, row in ipairs(rows) do
        -- A row is short at its start, where a cell from above spans it.
        for place, cell in ipairs(row.cells) do
          local column, shown = place + #tbl.colspecs - #row.cells, pandoc.utils.stringify(cell.contents)
          local is_number = shown:gsub("−", "-"):match("^[%d%s.,%%+e-]*$") or listed(shown, "NaN None <NA> … –")
          worded[column] = worded[column] or not is_number
        end
      end
      tbl.colspecs = tbl.colspecs:map(function(spec, column)
        return { spec[1] == "AlignDefault" and column > 1 and not worded[column] and "AlignRight" or spec[1] }
      end)
      return tbl
    end,
  })
end

local function checked_raw(raw)
  local text, is_block = raw.text:match("^%s*(.-)%s*$"), raw.t == "RawBlock"
  local html, tex = raw.format:match("^html"), raw.format:match("tex$")
  local other = RAW_FORMATS[html or raw.format]
  if html and text:match("<script") or html and text:match('class="mermaid') then
    fail("A paper runs no script, so it cannot show a widget or a Mermaid diagram. Save it as an image.")
  elseif html and text:match("^<!%-%-.*%-%->$") then
    return {}
  elseif html and text:match("^<br%s*/?>$") and not is_block then
    return pandoc.LineBreak()
  elseif html and is_block and text:match("<table.*</table>") then
    return from_html(text)
  elseif tex and is_block and listed(text, "\\newpage \\pagebreak \\clearpage") then
    return pandoc.Div({}, { class = "page-break" })
  elseif tex and (text:match("^\\r?e?newcommand") or text:match("^\\def\\")) then
    -- Pandoc has applied the macro to the equations.
    return {}
  elseif tex or other and other[2] ~= shared.format then
    fail(("`%s` is raw %s, which this format would leave out. Write it as Markdown, %s."):format(
      text:match("^[^\n]*"):sub(1, 60), tex and "LaTeX" or other[1],
      tex and "with maths between $ signs" or 'or put it in `::: {.content-visible when-format="' .. other[2] .. '"}`'))
  end
end

local function check_image(image)
  local path = shared.unescaped(image.src)
  if path:match("^https?:") then
    fail("The image " .. image.src .. " is on the web, where the record cannot hold it. Save it in reports/.")
  end
  if path:match("^data:") or path:match("^/") then return end
  if not (shared.exists(path) or shared.exists(path .. ".png") or shared.exists(path .. ".svg")) then
    fail("There is no image " .. path .. ". Give its path from reports/.")
  end
end

-- Pandoc would print such an equation's TeX. One trial of them all finds whether any fails.
local function check_equations(doc)
  local function all_read(some)
    local html = pandoc.write(pandoc.Pandoc({ pandoc.Plain(some) }), "html", { html_math_method = "mathml" })
    return select(2, html:gsub("<math", "")) == #some
  end
  local equations = pandoc.Inlines({})
  doc:walk({ Math = function(maths) if maths.text:find("%S") then equations:insert(maths) end end })
  if all_read(equations) then return end
  local faulty = equations:find_if(function(maths) return not all_read({ maths }) end)
  fail("The equation `" .. faulty.text:match("%S[^\n]*"):sub(1, 60) .. "` cannot be read. Check its commands and braces.")
end

return function(doc)
  doc = without_hidden(doc)
  if quarto then doc = with_variables(doc) end
  doc.blocks = doc.blocks:walk({
    RawBlock = checked_raw,
    RawInline = checked_raw,
    Image = check_image,
    Div = function(div)
      if div.identifier:match("^ojs%-") then fail("A paper runs no script, so it cannot show Observable cells. Use Python.") end
    end,
  })
  -- The built-in engine has pandoc stop at them itself.
  if quarto then check_equations(doc) end
  return doc
end
