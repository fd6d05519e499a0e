-- Formats authors' Markdown files. They arrive as hex, so no engine has had the chance to act on them.
local PROSE = table.concat({
  "markdown", "raw_html", "raw_tex", "raw_attribute", "yaml_metadata_block", "pandoc_title_block",
  "native_divs", "native_spans", "fenced_divs", "bracketed_spans", "link_attributes", "latex_macros",
  "inline_code_attributes", "fenced_code_attributes", "implicit_figures", "auto_identifiers",
}, "-")
local SAFE_SCHEMES = { http = true, https = true, mailto = true }

local function format(file, text, fail)
  local function refuse_shortcode(source)
    if source:find("{{", 1, true) and source:match("{{+[<%%]") then
      fail(file .. ": a link or an equation holds a Quarto shortcode. Remove it.")
    end
  end
  return pandoc.read(text, PROSE).blocks:walk({
    Code = function(code) return pandoc.Code(code.text, { shortcodes = "false" }) end,
    CodeBlock = function(code) return pandoc.CodeBlock(code.text, { shortcodes = "false" }) end,
    Math = function(maths) refuse_shortcode(maths.text) end,
    Header = function(header)
      header.attr = pandoc.Attr(header.identifier:match("^sec%-[%w_-]+$") or "")
      return header
    end,
    Link = function(link)
      refuse_shortcode(link.target .. link.title)
      return SAFE_SCHEMES[link.target:match("^(%a+):")] and link or link.content
    end,
    Image = function(image)
      fail(file .. ": it shows the image " .. image.src .. ", which the audit record would not hold. "
        .. "Add the figure to the notebook instead.")
    end,
  })
end

return function(doc, fail)
  return doc:walk({
    CodeBlock = function(block)
      if not block.classes:includes("authors-text") then return nil end
      local decoded = block.text:gsub("%x%x", function(pair) return string.char(tonumber(pair, 16)) end)
      local file, text = decoded:match("^(.-)\n(.*)$")
      return format(file, text, fail)
    end,
  })
end
