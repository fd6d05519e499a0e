-- Lays a talk out for templates/word/reference.pptx: a title slide, then one slide for each heading.
local shared = (...)("shared")
local TEXT_COMMANDS = " alpha beta gamma delta epsilon varepsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau"
  .. " phi chi psi omega text mathrm times cdot le leq ge geq pm approx max min ln log exp "

-- LibreOffice hides any text box that holds an equation, so a symbol is set as text where it can be.
local function symbol(maths)
  for command in maths.text:gmatch("\\(%a+)") do
    if not TEXT_COMMANDS:find(" " .. command:lower() .. " ", 1, true) then return nil end
  end
  local html = pandoc.write(pandoc.Pandoc({ pandoc.Plain({ maths }) }), "html")
  return shared.inlines(pandoc.read(html, "html").blocks)
end

-- Pandoc puts a caption under its exhibit, on the same slide, if it is the exhibit's own.
local function exhibit(div)
  local body, caption = shared.split(div)
  local only = #body == 1 and body[1]
  if only and only.t == "Table" then
    only.caption.long = { pandoc.Plain(caption) }
    return only
  elseif only and only.t == "Para" and only.content[1].t == "Image" then
    local image = only.content[1]
    image.title, image.caption = pandoc.utils.stringify(image.caption), caption
    return pandoc.Para({ image })
  end
  return body .. { pandoc.Para(caption) }
end

return function(doc, cover)
  doc.meta.title = shared.inlines(cover.title)
  shared.head_among_details(cover)
  local lines = pandoc.Blocks({})
  for _, name in ipairs({ "subtitle", "authors", "imprint", "details", "notices" }) do lines:extend(cover[name] or {}) end
  doc.meta.subtitle = pandoc.utils.blocks_to_inlines(lines, { pandoc.LineBreak() })
  if cover.abstract then doc.blocks = { pandoc.Header(1, "Abstract") } .. cover.abstract .. doc.blocks end
  -- render/slides.py puts this at the foot of every slide.
  doc.meta.description = pandoc.utils.stringify(cover.footer or {})
  return doc:walk({
    Math = symbol,
    Header = function(header) return pandoc.Header(header.level + 1, header.content, { id = header.identifier }) end,
    Link = function(link) return link.target:match("^#") and link.content or nil end,
    Span = function(span)
      return span.classes:includes("flag") and pandoc.Strong({ pandoc.Str(shared.FLAG_SIGN) } .. span.content) or nil
    end,
    Image = function(image)
      if image.src:match("^_work/.*%.svg$") then image.src = image.src:gsub("svg$", "png") end
      return image
    end,
    Div = function(div)
      if shared.is_float(div) then return exhibit(div) end
      if div.classes[1] == "panel" then return pandoc.Div(div.content, { class = "column" }) end
      if div.classes[1] == "panels" then return pandoc.Div(div.content, { class = "columns" }) end
      return not div.classes:includes("notes") and div.content or nil
    end,
  })
end
