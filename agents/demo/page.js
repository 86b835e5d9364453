const form = /** @type {HTMLFormElement} */ (document.querySelector('form'));
const output = /** @type {HTMLOutputElement} */ (document.querySelector('output'));

document.querySelector('#endpoint')?.replaceChildren(new URL('/mcp', location.href).href);

/** @param {string} text @param {boolean} failed */
function show(text, failed = false) {
  output.textContent = text;
  output.classList.toggle('failed', failed);
}

form.addEventListener('submit', async (event) => {
  event.preventDefault();
  const tool = /** @type {HTMLButtonElement} */ (event.submitter).value;
  show(`Calling ${tool}…`);
  try {
    const response = await fetch(`/apis/demo/${tool}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(tool === 'echo' ? { message: new FormData(form).get('message') } : {}),
    });
    const reply = await response.json();
    show(reply.result?.content[0].text ?? reply.error ?? reply.detail, !reply.ok);
  } catch (error) {
    show(`The Router did not answer: ${error}`, true);
  }
});
