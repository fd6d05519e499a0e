-- The cover is a div of parts, `cover-title` and so on. A notebook without one has it from its front matter.
local shared = (...)("shared")
local MONTHS = {
  "January", "February", "March", "April", "May", "June", "July", "August", "September", "October", "November", "December",
}
local FRONT_MATTER = { "title", "subtitle", "author", "authors", "date", "abstract", "keywords", "description" }
local IMPRINT = { "institute", "address", "citation", "copyright", "disclaimer" }
local SET_BY_THE_DESIGN = {
  "toc", "toc-depth", "toc-title", "lof", "lot", "number-sections", "number-depth", "crossref", "theme", "css",
  "mainfont", "fontsize", "papersize", "margin", "include-in-header", "include-before-body", "include-after-body",
  "header-includes", "fig-cap-location", "tbl-cap-location", "cap-location", "reference-location", "citation-location",
  "thanks", "license", "copyright", "funding", "doi", "citation", "categories", "date-modified", "draft", "code-fold",
  "brand", "logo",
}

local function as_list(value) return pandoc.utils.type(value) == "List" and value or pandoc.List({ value }) end

local function as_blocks(value)
  local kind = pandoc.utils.type(value)
  if value == nil or kind == "Blocks" then return value or pandoc.Blocks({}) end
  return pandoc.Blocks({ pandoc.Para(kind == "Inlines" and value or pandoc.utils.stringify(value)) })
end

local function name_of(entry)
  local name = pandoc.utils.type(entry) == "table" and (entry.name or entry.literal) or entry
  if pandoc.utils.type(name) ~= "table" then return shared.inlines(as_blocks(name)) end
  return name.literal and name_of(name.literal) or shared.inlines(as_blocks(name.given) .. as_blocks(name.family))
end

local function authors(meta)
  local known = {}
  for _, place in ipairs(as_list(meta.affiliations)) do known[pandoc.utils.stringify(place.id or "")] = place end
  return pandoc.Blocks(as_list(meta.authors or meta.author):map(function(author)
    local line = name_of(author):clone()
    for _, place in ipairs(as_list(pandoc.utils.type(author) == "table" and (author.affiliations or author.affiliation) or nil)) do
      place = pandoc.utils.type(place) == "table" and place.ref and known[pandoc.utils.stringify(place.ref)] or place
      line:extend({ pandoc.Str(","), pandoc.Space(), pandoc.Emph(name_of(place)) })
    end
    for _, key in ipairs(pandoc.utils.type(author) == "table" and { "email", "orcid", "url" } or {}) do
      local text = pandoc.utils.stringify(author[key] or "")
      if text ~= "" then line:extend(pandoc.Inlines(", " .. (key == "orcid" and "ORCID\u{a0}" or "") .. text)) end
    end
    return pandoc.Para(line)
  end))
end

local function written_out(date)
  local year, month, day = pandoc.utils.stringify(date or ""):match("^(%d%d%d%d)%-(%d%d)%-(%d%d)$")
  return year and MONTHS[tonumber(month)] and ("%d %s %s"):format(tonumber(day), MONTHS[tonumber(month)], year) or date
end

-- Quarto has merged the notebook's keys with its defaults by now, so they are read from the file.
local function warn_of_unused_keys()
  local front = (shared.read(quarto.doc.input_file) or ""):match("^%-%-%-(\n.-\n)%-%-%-") or ""
  for _, key in ipairs(SET_BY_THE_DESIGN) do
    local value = front:match("\n%s*" .. key:gsub("%-", "%%-") .. ": *(%S*)")
    if value and not (value == "true" and (key == "toc" or key == "number-sections")) then
      io.stderr:write("catchadvice warning: `", key, "` has no effect, as the design in templates/ settles it.\n")
    end
  end
end

local function project_brand()
  return pandoc.json.decode(shared.read(shared.template("brand/brand.json")) or '{"imprint": {}, "logos": {}}', false)
end

-- papers/imprint.py does the same for a method's paper.
local function add_imprint(parts, meta)
  local names = as_list(meta.authors or meta.author):map(function(author) return pandoc.utils.stringify(name_of(author)) end)
  local last = #names > 1 and " and " .. names:remove() or ""
  local values = {
    authors = table.concat(names, ", ") .. last,
    year = pandoc.utils.stringify(meta.date or ""):match("%d%d%d%d")
      or shared.read("_work/" .. shared.notebook(meta) .. ".year") or "n.d.",
    title = pandoc.utils.stringify(meta.title),
    number = pandoc.utils.stringify(meta["paper-number"] or ""),
    meeting = pandoc.utils.stringify(meta.meeting or ""),
  }
  for name, text in pairs(project_brand().imprint) do
    parts[name] = pandoc.Blocks({})
    for line in text:gmatch("[^\n]+") do
      line = line:gsub("{(%w+)}([.,;:]? ?)", function(key, after) return values[key] == "" and "" or values[key] .. after end)
      line = pandoc.Inlines((line:gsub("[,;:] $", ".")))
      parts[name]:insert(pandoc.Para(name == "institute" and { pandoc.Strong(line) } or line))
    end
  end
  return parts
end

-- The copy is for this file alone, since a paper's formats are written at the same time.
local function brand_logo(meta)
  local size = shared.kind(meta) == "sheet" and "medium" or "large"
  local alt = project_brand().logos[size]
  if not alt then return nil end
  local stem = pandoc.utils.sha1(shared.notebook(meta) .. shared.format):sub(1, 8)
  local copy = "_work/logo-" .. stem .. ".png"
  pandoc.system.make_directory("_work", true)
  shared.write(copy, shared.read_bytes(shared.template("brand/" .. size .. ".png")))
  return pandoc.Blocks({ pandoc.Para({ pandoc.Image(alt, copy, "", { height = size == "large" and "2cm" or "1.3cm" }) }) })
end

local function from_front_matter(meta)
  local work = "_work/" .. shared.notebook(meta)
  if not meta.title then shared.fail("The notebook has no title. Add `title:` to its front matter.") end
  local identifier = meta.identifier or shared.read(work .. ".identifier")
  local notices, footer = shared.markdown(shared.read(work .. ".notice.md")), as_blocks(meta["paper-number"] or meta.title)
  local said = pandoc.utils.stringify(notices)
  footer = shared.inlines(footer)
    .. pandoc.Inlines(identifier and " · Identifier " .. pandoc.utils.stringify(identifier) or {})
    .. pandoc.Inlines(said:find("What if: not advice", 1, true) and " · What if: not advice" or {})
    .. pandoc.Inlines(said:find("Simulated data", 1, true) and " · Simulated data" or {})
  local abstract = as_blocks(meta.description) .. as_blocks(meta.abstract)
  if meta.keywords then
    local words = table.concat(as_list(meta.keywords):map(pandoc.utils.stringify), ", ")
    abstract:insert(pandoc.Para({ pandoc.Strong("Keywords:"), pandoc.Space(), pandoc.Str(words) }))
  end
  local item = meta["agenda-item"] and "Agenda item " .. pandoc.utils.stringify(meta["agenda-item"])
  return add_imprint({
    head = as_blocks(meta["paper-number"]) .. as_blocks(item),
    latin = pandoc.Blocks(as_list(meta["latin-name"]):map(function(name) return as_blocks(name)[1] end)),
    title = as_blocks(meta.title),
    subtitle = as_blocks(meta.subtitle),
    authors = authors(meta),
    details = as_blocks(meta.meeting) .. as_blocks(written_out(meta.date)),
    notices = notices,
    abstract = abstract,
    footer = { pandoc.Para(footer) },
  }, meta)
end

-- A live number takes the files and years of the paper that its key names. Only HTML shows them.
local function with_sources(doc)
  local sources = {}
  return doc:walk({
    Div = function(div)
      if not div.classes:includes("cover-sources") then return nil end
      local files = pandoc.utils.stringify(div.content)
      for key in (div.attributes.paper or ""):gmatch("[^,]+") do sources[key] = files end
      return {}
    end,
  }):walk({
    Span = function(span)
      if not span.classes:includes("value") then return nil end
      if shared.format ~= "html" then return span.content end
      local key = span.attributes.key or ""
      span.attributes.sources = span.attributes.sources or sources[key] or sources[key:match("^[^.]*")]
      return span
    end,
  })
end

-- Sets a Latin name in italics wherever it stands, unless it is in them already.
local function in_italics(name)
  local words = pandoc.List()
  for word in name:gmatch("%S+") do words:insert(word) end
  local function whole(inlines)
    for place = #inlines - 2 * #words + 2, 1, -1 do
      if inlines[place].t == "Str" and inlines[place].text:find(words[1], 1, true) then
        local run = pandoc.Inlines({ table.unpack(inlines, place, place + 2 * #words - 2) })
        local text = pandoc.utils.stringify(run)
        local from, to = text:find(table.concat(words, " "), 1, true)
        if from and not (text:sub(1, from - 1) .. text:sub(to + 1)):find("%w") then
          for _ = 1, #run do inlines:remove(place) end
          inlines:insert(place, pandoc.Span({ pandoc.Str(text:sub(1, from - 1)), pandoc.Emph(name), pandoc.Str(text:sub(to + 1)) }))
        end
      end
    end
    return inlines
  end
  return { traverse = "topdown", Emph = function(emph) return emph, false end, Inlines = whole }
end

local function with_latin_names(doc)
  local names = pandoc.Blocks({})
  doc = doc:walk({
    Div = function(div)
      if not div.classes:includes("cover-latin") then return nil end
      names = div.content
      return {}
    end,
  })
  for _, name in ipairs(names) do doc.blocks = doc.blocks:walk(in_italics(pandoc.utils.stringify(name))) end
  return doc
end

local function complete(doc)
  local covered
  doc:walk({ Div = function(div) covered = covered or div.classes:includes("cover") and div end })
  if covered and covered.classes:includes("sheet") then doc.meta["paper-kind"] = "sheet" end
  if quarto then warn_of_unused_keys() end
  if not covered then
    local cover, parts = pandoc.Div({}, { class = "cover" }), from_front_matter(doc.meta)
    for name, blocks in pairs(parts) do cover.content:insert(pandoc.Div(blocks, { class = "cover-" .. name })) end
    doc.blocks:insert(1, cover)
  end
  for _, key in ipairs(FRONT_MATTER) do doc.meta[key] = nil end
  return with_sources(with_latin_names(doc))
end

-- The document without its cover, and those of the cover's parts that are not empty. Of two, the later counts.
local function take(doc)
  local cover = {}
  doc = doc:walk({
    Div = function(div)
      if not div.classes:includes("cover") then return nil end
      for _, item in ipairs(div.content) do
        if #item.content > 0 then cover[item.classes[1]:gsub("^cover%-", "")] = item.content end
      end
      return {}
    end,
  })
  local imprint = pandoc.Blocks({})
  for _, name in ipairs(IMPRINT) do
    imprint:extend(cover[name] or {})
    cover[name] = nil
  end
  imprint:extend(cover.imprint or {})
  cover.imprint = #imprint > 0 and imprint or nil
  cover.logo = cover.logo or brand_logo(doc.meta)
  return doc, cover
end

return { complete = complete, take = take }
