-- Numbers sections, figures, tables and equations. In Appendix B they run B.1, Figure B1, Table B1.
local KINDS = { fig = "figure", tbl = "table", eq = "equation", sec = "section" }

-- Each displayed equation becomes a block of its own, under the label that follows it.
local function lift_equations(para)
  local blocks, run, lifted = pandoc.Blocks({}), pandoc.Inlines({}), nil
  local function flush()
    if #run > 0 then blocks:insert(pandoc.Para(run)) end
    run = pandoc.Inlines({})
  end
  for _, inline in ipairs(para.content) do
    local label = lifted and #run == 0 and inline.t == "Str" and inline.text:match("^{#(eq%-.+)}$")
    if inline.t == "Math" and inline.mathtype == "DisplayMath" then
      flush()
      lifted = pandoc.Div({ pandoc.Para({ inline }) }, { class = "equation" })
      blocks:insert(lifted)
    elseif label then
      lifted.identifier = label
    elseif #run > 0 or (inline.t ~= "Space" and inline.t ~= "SoftBreak") then
      run:insert(inline)
    end
  end
  flush()
  return lifted and blocks
end

return function(doc, fail)
  local labels, headings = {}, pandoc.List()
  local sections, counts, appendices, letter = { 0, 0, 0 }, {}, 0, ""

  -- The new identifier lacks Quarto's prefix, so Quarto does not number it a second time.
  local function register(label, text)
    if labels[label] then fail("The label #" .. label .. " is used twice. Rename one.") end
    labels[label] = { text = text, target = label:gsub("^%a+", KINDS) }
    return labels[label].target
  end

  local function number_heading(header)
    local number, name = "", pandoc.utils.stringify(header.content)
    if header.level <= #sections and not header.classes:includes("unnumbered") then
      if header.level == 1 and header.classes:includes("appendix") then
        appendices, counts = appendices + 1, {}
        letter = string.char(64 + appendices)
      else
        sections[header.level] = sections[header.level] + 1
      end
      for deeper = header.level + 1, #sections do sections[deeper] = 0 end
      local parts = { letter ~= "" and letter or sections[1], table.unpack(sections, 2, header.level) }
      number = table.concat(parts, ".")
      name = (letter ~= "" and "Appendix\u{a0}" or "Section\u{a0}") .. number
      if header.level == 1 and letter ~= "" then number = name end
    end
    local label = header.identifier:match("^sec%-.+") or "sec-" .. (#headings + 1)
    header.attr = pandoc.Attr(register(label, name), {}, { number = number })
    headings:insert({ level = header.level, number = number, content = header.content, id = header.identifier })
    return header
  end

  local function number_float(div)
    local kind = KINDS[div.identifier:match("^(%a+)%-")]
    if not kind or kind == "section" then return nil end
    local wanted = kind == "table" and "Table" or "Para"
    if kind ~= "equation" and (#div.content < 2 or div.content[1].t ~= wanted) then
      fail("#" .. div.identifier .. " needs one " .. kind .. " and then its caption.")
    end
    counts[kind] = (counts[kind] or 0) + 1
    local number = letter .. counts[kind]
    local widths = div.attributes["tbl-colwidths"]
    local id = register(div.identifier, kind:gsub("^%l", string.upper) .. "\u{a0}" .. number)
    div.attr = pandoc.Attr(id, { kind }, { number = number })
    if widths then
      local tbl, shares, total = div.content[1], pandoc.List(), 0
      for width in widths:gmatch("[%d.]+") do shares:insert(tonumber(width)); total = total + width end
      tbl.colspecs = tbl.colspecs:map(function(spec, column) return { spec[1], shares[column] / total } end)
    end
    return div
  end

  doc = doc:walk({
    Para = lift_equations,
    -- Pandoc guesses widths from the dashes of a long Markdown row; the content is a better guide.
    Table = function(tbl)
      tbl.colspecs = tbl.colspecs:map(function(spec) return { spec[1] } end)
      return tbl
    end,
    Image = function(image)
      if #image.caption == 0 then fail("The figure " .. image.src .. " has no alt text. Give it a fig-alt.") end
    end,
  })
  return doc:walk({ traverse = "topdown", Header = number_heading, Div = number_float }), labels, headings
end
