-- Lays a numbered paper out for templates/html/paper.html.
local function raw(text) return pandoc.RawBlock("html", text) end
local function wrap(open, blocks, close) return pandoc.Blocks({ raw(open) }) .. pandoc.Blocks(blocks) .. { raw(close) } end

local function titled(number, content)
  if number == "" then return content end
  return pandoc.Inlines({ pandoc.Span(number, { class = "number" }), pandoc.Space() }) .. content
end

local function float(div, name)
  local body = div.content:remove(1)
  local label = pandoc.Inlines({ pandoc.Strong(name .. "\u{a0}" .. div.attributes.number .. "."), pandoc.Space() })
  local text = pandoc.Plain(label .. pandoc.utils.blocks_to_inlines(div.content))
  local caption, shown = wrap("<figcaption>", { text }, "</figcaption>"), pandoc.Blocks({ body })
  local blocks = name == "Table" and caption .. shown or shown .. caption
  return wrap('<figure id="' .. div.identifier .. '">', blocks, "</figure>")
end

return function(doc, cover, headings)
  local contents = pandoc.Blocks({})
  for _, heading in ipairs(headings:filter(function(heading) return heading.level <= 2 end)) do
    local link = pandoc.Link(titled(heading.number, heading.content), "#" .. heading.id)
    contents:extend(wrap('<li class="level-' .. heading.level .. '">', { pandoc.Plain({ link }) }, "</li>"))
  end
  doc = doc:walk({
    Header = function(header)
      return pandoc.Header(header.level + 1, titled(header.attributes.number, header.content), { id = header.identifier })
    end,
    -- Quarto would make a captioned figure of a lone image, and print its alt text.
    Image = function(image) return { image, pandoc.RawInline("html", "") } end,
    Table = function(tbl) return pandoc.Div({ tbl }, { class = "scroll", tabindex = "0" }) end,
    Div = function(div)
      if div.classes:includes("figure") then return float(div, "Figure") end
      if div.classes:includes("table") then return float(div, "Table") end
      if div.classes:includes("equation") and div.attributes.number then
        div.content:insert(pandoc.Plain({ pandoc.Span("(" .. div.attributes.number .. ")") }))
        div.attributes.number = nil
        return div
      end
    end,
  })
  for name, blocks in pairs(cover) do
    local single_line = name == "title" or name == "footer"
    doc.meta["cover-" .. name] = single_line and pandoc.utils.blocks_to_inlines(blocks) or blocks
  end
  local plain_title = pandoc.utils.stringify(cover.title):gsub("&", "&amp;"):gsub("<", "&lt;")
  doc.meta.pagetitle = pandoc.Inlines({ pandoc.RawInline("html", plain_title) })
  doc.meta.contents = contents
  return doc
end
