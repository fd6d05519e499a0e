-- Formats what authors write in a cycle's folder, which may come from a stranger. It arrives as hex, so no
-- engine has had the chance to act on it. Nothing in it may run, read a file or variable, or be raw output.
local shared = (...)("shared")
local MANUSCRIPT = table.concat({
  "markdown", "raw_html", "raw_tex", "raw_attribute", "yaml_metadata_block", "pandoc_title_block",
  "native_divs", "native_spans", "latex_macros", "auto_identifiers",
}, "-")
local PROSE = table.concat({
  MANUSCRIPT, "fenced_divs", "bracketed_spans", "link_attributes", "inline_code_attributes",
  "fenced_code_attributes", "implicit_figures",
}, "-")
local SAFE_SCHEMES = { http = true, https = true, mailto = true }

local function decode(hex) return (hex:gsub("%x%x", function(pair) return string.char(tonumber(pair, 16)) end)) end
local function is_safe(target) return SAFE_SCHEMES[target:match("^(%a+):")] end
local function has_shortcode(text) return text:find("{{+[<%%]") end

-- Quarto runs shortcodes that it finds in code, equations and links.
local function harmless(refuse)
  local function check(text)
    if has_shortcode(text) then refuse("a link or an equation holds a Quarto shortcode. Remove it.", text) end
  end
  -- Later filters read attributes from the text after an equation, and from the end of a table's caption.
  local function check_equation_labels(block)
    local text = pandoc.utils.stringify(block)
    for label, following in text:gmatch("({#eq%-[%w_.-]*)(.?)") do
      if following:find("[^%s}]") or has_shortcode(text) then refuse("an equation's label is not plain.", label) end
    end
  end
  return {
    Code = function(code) return pandoc.Code(code.text, { shortcodes = "false" }) end,
    CodeBlock = function(code) return pandoc.CodeBlock(code.text, { shortcodes = "false" }) end,
    Math = function(maths) check(maths.text) end,
    Para = check_equation_labels,
    Plain = check_equation_labels,
    Table = function(tbl)
      local caption = pandoc.utils.stringify(tbl.caption.long)
      local rest = caption:gsub("#tbl%-[%w_.-]+", ""):gsub("tbl%-colwidths=[“\"]?[%d%s.,%[%]]+", "")
      if rest:find("{.*[=#]") then refuse("a table takes only a label and `tbl-colwidths`.", rest:match("%S+")) end
    end,
    Link = function(link)
      check(link.target .. link.title)
      return is_safe(link.target) and pandoc.Link(link.content, link.target, link.title) or link.content
    end,
  }
end

local function format_text(file, text, fail)
  local filter = harmless(function(message) fail(file .. ": " .. message) end)
  filter.Header = function(header)
    header.attr = pandoc.Attr(header.identifier:match("^sec%-[%w_-]+$") or "")
    return header
  end
  filter.Image = function(image)
    fail(file .. ": it shows the image " .. image.src .. ", which the audit record would not hold. "
      .. "Run `catchadvice draft`, and add the figure to the manuscript.")
  end
  return pandoc.read(text, PROSE).blocks:walk(filter)
end

local function place_of(sought, sealed)
  local at = sought and sealed.source:find(sought, 1, true)
  return at and sealed.file .. ", line " .. (select(2, sealed.source:sub(1, at):gsub("\n", "")) + 1) .. ": "
end

local function format_manuscript(sealed, parts, fail)
  local function refuse(message, sought) fail((place_of(sought, sealed) or sealed.file .. ": ") .. message) end
  -- The later filters name the label, size or key that is at fault, which leads to its line.
  shared.fail = function(message)
    local sought = message:match("#[%w_-]+") or message:match("the size (%S+)%. ") or message:match("`([^`]+)`")
    fail((place_of(sought, sealed) or "") .. message)
  end
  local classes = pandoc.List({ "value" }) .. pandoc.List(sealed.classes)
  local attributes = pandoc.List({ "key", "full" }) .. pandoc.List(sealed.attributes)
  local function check_attributes(element)
    if not element.identifier:match("^[%w_.\128-\255-]*$") then
      refuse("a label may hold only letters, digits and hyphens.", element.identifier)
    end
    for _, class in ipairs(element.classes) do
      if not classes:includes(class) and not class:match("^slot%-%d+$") then
        refuse("a manuscript cannot use the class `" .. class .. "`. Remove it.", class)
      end
    end
    for key, value in pairs(element.attributes) do
      local is_text = key == "fig-alt" or key == "title" or key == "key"
      if not attributes:includes(key) or has_shortcode(value) or not (is_text or value:match("^[%w%s.,%%%[%]:_+-]*$")) then
        refuse("a manuscript cannot set `" .. key .. "` to this. Remove it.", key .. "=")
      end
    end
  end

  local filter = harmless(refuse)
  local check_maths, check_link, check_table = filter.Math, filter.Link, filter.Table
  filter.Header, filter.Span, filter.Figure = check_attributes, check_attributes, check_attributes
  filter.Table = function(tbl)
    check_attributes(tbl)
    check_table(tbl)
  end
  filter.Link = function(link)
    return link.target:match("^#%a+%-[%w_-]+$") and pandoc.Link(link.content, link.target) or check_link(link)
  end
  filter.Math = function(maths)
    check_maths(maths)
    if not pandoc.write(pandoc.Pandoc({ maths }), "html", { html_math_method = "mathml" }):find("<math") then
      refuse("this equation cannot be read. Check its commands and braces.", maths.text:match("%S[^\n]*"))
    end
  end
  filter.Image = function(image)
    check_attributes(image)
    if not image.src:match("^_work/[%w_-]+/own%-%x+%.%a+$") then
      refuse("the image " .. image.src .. " was not read with the cycle. Write it as ![Caption](map.png).", image.src)
    end
    local alt = image.attributes["fig-alt"] or pandoc.utils.stringify(image.caption)
    if has_shortcode(alt .. pandoc.utils.stringify(image.caption)) then
      refuse("a caption holds a Quarto shortcode. Remove it.", alt)
    end
    image.attributes["fig-alt"], image.attributes.title, image.title = alt, nil, ""
    return image
  end
  filter.Div = function(div)
    check_attributes(div)
    -- A later filter would read this attribute as Markdown of our own.
    if div.attributes.title then
      div.content:insert(1, pandoc.Header(2, pandoc.Inlines(div.attributes.title)))
      div.attributes.title = nil
    end
    return div
  end
  return pandoc.read(sealed.text, MANUSCRIPT).blocks:walk(filter):walk({
    Div = function(div) return parts[tonumber((div.classes[1] or ""):match("^slot%-(%d+)$"))] end,
  })
end

-- The author's entries come after the project's, and so replace any with the same key.
local function add_references(meta, bibliographies, fail)
  for _, pair in ipairs(bibliographies) do
    local function refuse(message) fail(pair[1] .. ": " .. message) end
    local ok, read = pcall(pandoc.read, pair[2], "biblatex")
    if not ok then refuse("It is not BibTeX. Correct it near " .. (tostring(read):match("line %d+") or "its end") .. ".") end
    local filter = harmless(refuse)
    filter.RawInline = function(raw) return pandoc.Str(raw.text) end
    filter.Image = function() refuse("an entry holds an image. Remove it.") end
    meta.references = meta.references or pandoc.List()
    for _, work in ipairs(read:walk(filter).meta.references or {}) do
      for _, field in pairs(work) do
        if has_shortcode(pandoc.utils.stringify(field)) then refuse("an entry holds a Quarto shortcode. Remove it.") end
      end
      if work.url and not is_safe(pandoc.utils.stringify(work.url)) then work.url = nil end
      meta.references:insert(work)
    end
  end
end

-- The abstract, citation line and disclaimer go on the cover, and the acknowledgements before the references.
local function move_to_places(doc)
  local found, has_cover = {}, false
  doc:walk({ Div = function(div) has_cover = has_cover or div.classes:includes("cover") end })
  if not has_cover then return doc end
  doc = doc:walk({
    Div = function(div)
      for _, place in ipairs({ "abstract", "citation", "disclaimer", "acknowledgements" }) do
        if div.classes:includes(place) then found[place] = div.content; return {} end
      end
    end,
  })
  local thanks = found.acknowledgements
    and pandoc.Blocks({ pandoc.Header(1, "Acknowledgements", { class = "unnumbered" }) }) .. found.acknowledgements
  doc = doc:walk({
    traverse = "topdown",
    Header = function(header)
      if thanks and (header.classes:includes("appendix") or pandoc.utils.stringify(header):find("^%W*References$")) then
        local blocks = thanks .. { header }
        thanks = nil
        return blocks, false
      end
    end,
    Div = function(div)
      if div.classes:includes("cover-abstract") then div.content:extend(found.abstract or {}) end
      for _, place in ipairs(div.classes:includes("cover") and { "citation", "disclaimer" } or {}) do
        if found[place] then div.content:insert(pandoc.Div(found[place], { class = "cover-" .. place })) end
      end
      return div
    end,
  })
  doc.blocks:extend(thanks or {})
  return doc
end

return function(doc, fail)
  local parts, bibliographies = pandoc.List(), {}
  doc = doc:walk({
    CodeBlock = function(block)
      if not block.classes:includes("authors-text") then return nil end
      local file, text = decode(block.text):match("^(.-)\n(.*)$")
      return format_text(file, text, fail)
    end,
    Div = function(div)
      if not div.classes:includes("standard-part") then return nil end
      parts:insert(div.content)
      return {}
    end,
  }):walk({
    CodeBlock = function(block)
      if not block.classes:includes("manuscript") then return nil end
      local sealed = pandoc.json.decode(decode(block.text), false)
      bibliographies = sealed.bibliographies
      return format_manuscript(sealed, parts, fail)
    end,
  })
  add_references(doc.meta, bibliographies, fail)
  return move_to_places(doc)
end
