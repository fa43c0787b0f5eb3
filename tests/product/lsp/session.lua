-- A user's first minutes, from the refinement that `tappet new` makes. Neovim exits with 0 only at the last line.

local function wait(what, is_done)
  if not vim.wait(120000, is_done, 20) then
    error('waited in vain for ' .. what .. '; the diagnostics are ' .. vim.inspect(vim.diagnostic.get()))
  end
end

local function diagnostic(buffer, text)
  local found
  wait(text, function()
    found = vim.tbl_filter(function(one) return one.message:find(text, 1, true) end, vim.diagnostic.get(buffer))[1]
    return found ~= nil
  end)
  return found
end

local function marked(buffer, found)
  return vim.api.nvim_buf_get_lines(buffer, found.lnum, found.lnum + 1, true)[1]:sub(found.col + 1, found.end_col)
end

local function press(keys_after, keys)
  assert(vim.fn.search(keys_after, 'w') > 0, keys_after)
  vim.cmd('normal ' .. keys)
end

local refinement = vim.api.nvim_get_current_buf()
assert(marked(refinement, diagnostic(refinement, '22 of 22 obligations proved')) == 'Crossing_signal')

press('signal : ASPECT', 'K')
wait('the hover window', function() return #vim.api.nvim_list_wins() == 2 end)
local hover = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(vim.api.nvim_list_wins()[2]), 0, -1, true)
assert(table.concat(hover, '\n'):find('signal : ASPECT\nvariable', 1, true), vim.inspect(hover))

press('lowered', 'gd')
wait('the jump', function() return vim.fn.expand('%:t') == 'Crossing.mch' end)
local machine = vim.api.nvim_get_current_buf()
assert(vim.fn.getline('.'):sub(vim.fn.col('.')) == 'lowered};')
diagnostic(machine, '13 of 13 obligations proved')

vim.cmd([[%s/train := away END/\/* 🚂 *\/ train := gone END/]])
assert(marked(machine, diagnostic(machine, '`gone`')) == 'gone')
assert(marked(refinement, diagnostic(refinement, '`gone`')) == 'Crossing')
vim.cmd([[%s/\/\* 🚂 \*\/ train := gone/train := away/]])
wait('the error to go', function() return #vim.diagnostic.get() == 0 end)

press('MACHINE', 'gq')
wait('the layout', function() return vim.fn.search('^    leave =', 'nw') > 0 end)

vim.cmd('%s/approaching & barriers = lowered THEN/approaching THEN/')
vim.cmd('write')
local disproved = diagnostic(machine, 'disproved: enter/road_closed/INV')
assert(marked(machine, disproved):find('train = passing => barriers = lowered', 1, true))
assert(disproved.message:find('before: barriers = raised, train = approaching', 1, true), disproved.message)

press('MACHINE', 'gO')
local function outline() return vim.list_extend(vim.fn.getqflist(), vim.fn.getloclist(0)) end
wait('the outline', function() return #outline() > 0 end)
assert(outline()[#outline()].text:find('raise'), vim.inspect(outline()))

vim.cmd('qall!')
