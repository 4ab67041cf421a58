// Buttons with keys, and the dialogs of an edit.

const kbd = (name) => html('kbd', {}, name);

// keyButton returns a button that its key presses too; see pressKey.
const keyButton = (id, key, label, onclick) => html('button', { id, type: 'button', 'data-key': key.toLowerCase(), onclick }, label, ' ', kbd(key));

// pressKey clicks the button of a key, and returns whether there is one. A key that is held down counts once.
function pressKey(within, event) {
  const button = [...within.querySelectorAll('button[data-key]')].find((one) => one.dataset.key === event.key.toLowerCase() && one.offsetParent);
  if (button && !event.repeat) button.click();
  return Boolean(button);
}

// openDialog resolves to the value that its content passes to done, or to null.
function openDialog(title, content) {
  return new Promise((resolve) => {
    const done = (value) => {
      dialog.close();
      dialog.remove();
      resolve(value);
    };
    const dialog = html('dialog', { 'aria-label': title, oncancel: () => done(null) },
      html('h2', {}, title), content(done), html('div', { class: 'bar' }, keyButton('cancel', 'Esc', 'Cancel', () => done(null))));
    document.body.append(dialog);
    dialog.showModal();
    dialog.querySelector('input, #cancel').focus(); // so that a stray Enter withdraws no hint
  });
}

function askName(track) {
  return openDialog(`The name of track ${track.id}`, (done) => {
    const input = html('input', { id: 'new-name', value: track.name, required: true, autocomplete: 'off', 'aria-label': 'Name', onfocus: () => input.select() });
    const onsubmit = (event) => {
      event.preventDefault();
      done(input.value);
    };
    return [html('form', { class: 'bar', onsubmit }, input, html('button', {}, 'Name it ', kbd('Enter'))), hint('Tracks with the same name become one.')];
  });
}

// settleConflict resolves to what the edit needs in order to be tried again, or to null.
function settleConflict({ reason, earlier, optional, sum }, replaced = []) {
  return openDialog('This goes against what you said earlier', (done) => [
    html('p', {}, optional ? 'All of it holds only if the track passes to another object somewhere else.' : `The hints cannot all hold: ${reason}.`, ' Nothing has been saved yet.'),
    html('ul', { class: 'earlier' }, earlier.map(({ line, text }, i) => html('li', {}, html('span', {}, `Line ${line}: ${text}`),
      keyButton(`replace-${i + 1}`, String(i + 1), 'That was wrong', () => done({ sum, replace: [...replaced, line] }))))),
    optional && keyButton('keep-all', 'A', 'All of it is right', () => done({ keepAll: true })),
  ]);
}
