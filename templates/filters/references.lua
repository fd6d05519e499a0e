-- Resolves cross-references and citations. One that leads nowhere fails the render.
local PREFIXES = { fig = true, tbl = true, eq = true, sec = true }

return function(doc, labels, bibliography_folder, fail)
  local cited = {}
  doc = doc:walk({
    Cite = function(cite)
      local links, works = pandoc.Inlines({}), pandoc.List()
      for _, citation in ipairs(cite.citations) do
        if PREFIXES[citation.id:lower():match("^(%a+)%-")] then
          local label = labels[citation.id:gsub("^%u", string.lower)]
          if not label then fail("Nothing has the label of @" .. citation.id .. ". Correct the reference.") end
          if #links > 0 then links:extend(pandoc.Inlines(", ")) end
          if #citation.prefix > 0 then links:extend(citation.prefix .. { pandoc.Space() }) end
          links:insert(pandoc.Link(label.text, "#" .. label.target))
          links:extend(citation.suffix)
        else
          works:insert(citation)
          cited[citation.id] = true
        end
      end
      if #links == 0 then return nil end
      return #works == 0 and links or links .. { pandoc.Space(), pandoc.Cite({}, works) }
    end,
  })

  doc.meta.csl = doc.meta.csl or pandoc.path.join({ bibliography_folder, "author-date.csl" })
  doc.meta.lang = doc.meta.lang or "en"
  for _, work in ipairs(pandoc.utils.references(doc)) do cited[work.id] = nil end
  for key in pairs(cited) do
    fail("The bibliography has no entry for @" .. key .. ". Add one, or write \\@ for a plain @.")
  end
  doc = pandoc.utils.citeproc(doc)
  doc.meta.bibliography, doc.meta.csl = nil, nil
  return doc:walk({
    Cite = function(cite) return cite.content end,
    Div = function(div)
      if div.classes:includes("csl-entry") then return div.content end
      if div.identifier == "refs" then return pandoc.Div(div.content, { class = "works" }) end
    end,
  })
end
