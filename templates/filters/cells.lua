-- Frees notebook output from its wrappers, and gives floats and callouts one form each.
local function caption_of(text) return pandoc.read(text or "", "markdown").blocks end

local function unwrap(div)
  if div.identifier:match("^tbl%-") and div.attributes["tbl-cap"] then
    return pandoc.Div(div.content .. caption_of(div.attributes["tbl-cap"]), { id = div.identifier })
  end
  for _, class in ipairs(div.classes) do
    if class == "cell" or class:match("^cell%-output") then return div.content end
    local kind = class:match("^callout%-(%a+)$")
    if kind then
      local title = pandoc.utils.blocks_to_inlines(caption_of(div.attributes.title))
      if div.content[1] and div.content[1].t == "Header" then title = div.content:remove(1).content end
      if #title > 0 then div.content:insert(1, pandoc.Para({ pandoc.Strong(title) })) end
      return pandoc.Div(div.content, { class = (kind == "note" or kind == "tip") and "box" or "box alert" })
    end
  end
end

local function figure_as_div(figure)
  local image
  figure.content:walk({ Image = function(found) image = found end })
  if not image then return nil end
  image.caption = {}
  if not figure.identifier:match("^fig%-") then return pandoc.Para({ image }) end
  return pandoc.Div(pandoc.Blocks({ pandoc.Para({ image }) }) .. figure.caption.long, { id = figure.identifier })
end

local function table_as_div(tbl)
  local label = tbl.identifier:match("^tbl%-.+")
  local caption = tbl.caption.long:walk({
    Str = function(word)
      local found = word.text:match("^{#(tbl%-.+)}$")
      label = found or label
      return found and {}
    end,
  })
  if not label then return nil end
  tbl.identifier, tbl.caption = "", { long = {} }
  return pandoc.Div(pandoc.Blocks({ tbl }) .. caption, { id = label })
end

return function(doc)
  doc = doc:walk({
    -- A figure inside a labelled block has its alt text where a bare one has its caption.
    Div = function(div)
      if div.identifier:match("^fig%-") and div.content[1] and div.content[1].t == "Figure" then
        div.content[1] = pandoc.Para(div.content[1].content[1].content)
        return div
      end
    end,
    RawBlock = function(raw)
      if raw.format == "html" and raw.text:match("<table.*</table>") then
        local tables = pandoc.Blocks({})
        pandoc.read(raw.text, "html").blocks:walk({ Table = function(tbl) tables:insert(tbl) end })
        return tables
      end
    end,
  })
  doc = doc:walk({ Figure = figure_as_div, Table = table_as_div, Div = unwrap })
  return doc:walk({
    Image = function(image)
      if image.attributes["fig-alt"] then image.caption = pandoc.Inlines(image.attributes["fig-alt"]) end
      image.attributes["fig-alt"] = nil
      return image
    end,
  })
end
