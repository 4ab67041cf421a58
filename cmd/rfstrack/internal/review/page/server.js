// What the page gets from the program. Every address is relative, and so has the token.

const STOPPED = 'The program has stopped. Every answer that was confirmed is saved. Start it again, and open the address that it prints.';

// ask resolves to the program's answer, and rejects with a sentence for the user.
async function ask(path, body) {
  const answer = await fetch(path, body && { method: 'POST', body: JSON.stringify(body) }).then((response) => response.json()).catch(() => ({ error: STOPPED }));
  if (answer.error) throw new Error(answer.error);
  return answer;
}

const unpackShown = async ({ packed, revision, sizeKnown }) => Object.assign(await unpack(packed), { revision, sizeKnown });

// servedChoice returns a sequence's media in the form in which a Backdrop keeps what the user has picked.
function servedChoice({ name, size, pictures }, sequence) {
  const url = (picture) => `media/${sequence}/${picture}`;
  if (pictures) {
    const load = (index) => fetch(url(index)).then((response) => response.blob()).then((blob) => createImageBitmap(blob)).catch(() => null);
    return { kind: 'images', images: { count: pictures, noun: 'image', load, close() {} } };
  }
  const range = async (from, to) => (await fetch(url(0), { headers: { Range: `bytes=${from}-${to - 1}` } })).arrayBuffer();
  return { kind: 'video', files: [{ name, size, url: url(0), slice: (from, to) => ({ arrayBuffer: () => range(from, to) }) }] };
}
