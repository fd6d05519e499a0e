-- Turns an executed notebook into a paper, a sheet or a talk. Both engines run this filter.
local folder = pandoc.path.directory(PANDOC_SCRIPT_FILE)
local loaded = {}

-- On Windows, Lua's own functions cannot open a path that is not ASCII. Only an old pandoc lacks this one.
local read = pandoc.system.read_file or function(path)
  local file <close> = assert(io.open(path, "rb"))
  return file:read("a")
end

-- Runs NAME.lua once, and hands it this function, so that it can load the others.
local function part(name)
  loaded[name] = loaded[name] or assert(load(read(pandoc.path.join({ folder, name .. ".lua" })), name))(part)
  return loaded[name]
end

local shared = part("shared")
shared.templates, shared.read_bytes = pandoc.path.directory(folder), read

-- Quarto runs shortcodes that it finds in metadata, where the cover goes. An empty span parts the braces.
local function disarm(word)
  if not word.text:find("[{}][{}]") then return nil end
  local parts = pandoc.Inlines({})
  for text, brace in word.text:gmatch("([^{}]*)([{}]?)") do
    if text .. brace ~= "" then parts:extend({ pandoc.Str(text .. brace), pandoc.Span({}) }) end
  end
  return parts
end

-- Inline code gives a NumPy number as `np.float64(1.5)`.
local function bare_number(word)
  if word.text:find("np.", 1, true) then return pandoc.Str((word.text:gsub("np%.%a+%d+%(([%w.+-]+)%)", "%1"))) end
end

-- To visit every word is slow, so it is done only where there is such a number. `stringify` skips notes.
local function with_bare_numbers(doc)
  local text = pandoc.utils.stringify(doc)
  doc:walk({ Note = function(note) text = text .. pandoc.utils.stringify(note.content) end })
  return text:find("np.", 1, true) and doc:walk({ Str = bare_number }) or doc
end

-- `-o` and `output-file` rename a paper, so the step after Quarto is told whose each file is.
local function note_output()
  pandoc.system.make_directory("_work/outputs", true)
  local name = pandoc.path.filename(quarto.doc.output_file):gsub("%.typ$", ".pdf")
  shared.write("_work/outputs/" .. name .. ".txt", shared.notebook({}))
end

-- The step before Quarto runs a notebook once for all formats, and leaves its Markdown.
local function already_run(doc)
  -- Quarto has read these settings by now. Left behind, they would hide a notebook from the next render.
  os.remove("_work/absent.yml")
  local markdown = shared.read("_work/" .. shared.notebook({}) .. ".md")
  if not markdown then return doc end
  local run = pandoc.read(markdown, "markdown")
  doc.meta.title = run.meta.title or doc.meta.title
  return pandoc.Pandoc(run.blocks, doc.meta)
end

function Pandoc(doc)
  if quarto then doc = already_run(doc) end
  if quarto and FORMAT == "ipynb" then
    -- The step after Quarto puts the executed notebook in its place.
    note_output()
    return pandoc.Pandoc({}, doc.meta)
  end
  if not shared.format then
    shared.fail(FORMAT:match("latex") and "The PDF is set by Typst, not LaTeX. Use `--to typst`."
      or "The papers have no design for " .. FORMAT .. ". Use `--to html`, `--to typst`, `--to docx` or `--to pptx`.")
  end
  if quarto then note_output() end
  -- Pandoc exits after one paper, so unless Quarto's filters are to work on it, Lua's garbage can stay.
  if not quarto or doc.meta["set-body-aside"] then collectgarbage("stop") end
  local absent = false
  doc:walk({ Div = function(div) absent = absent or div.classes:includes("section-absent") end })
  if absent then return pandoc.Pandoc({}, doc.meta) end

  local labels, headings, cover
  doc = part("authors-text")(with_bare_numbers(doc), shared.fail)
  doc = part("conditions")(doc)
  doc = part("cells")(doc)
  doc = part("cover").complete(doc)
  doc = part("blocks")(doc)
  doc, labels, headings = part("numbering")(doc)
  doc = part("references")(doc, labels, pandoc.path.join({ folder, "..", "common" }))
  doc, cover = part("cover").take(doc)
  doc = part(shared.format)(doc, cover, headings)
  doc.meta = pandoc.Pandoc({}, doc.meta):walk({ Str = disarm }).meta
  if quarto and doc.meta["set-body-aside"] then
    package.loaded["catchadvice.body"] = doc.blocks
    return pandoc.Pandoc({}, doc.meta)
  end
  return doc
end
