// Browsers allow copying only inside a click, or for a few seconds after one.
if (!window.sharingCopyLink) {
  window.sharingCopyLink = (link) => {
    // navigator.clipboard exists only on localhost and HTTPS; this works on a team's plain HTTP too.
    let copied = false;
    const fill = (copy) => {
      copy.clipboardData.setData("text/plain", link);
      copy.preventDefault();
      copied = true;
    };
    document.addEventListener("copy", fill, { once: true });
    document.execCommand("copy");
    document.removeEventListener("copy", fill);
    return copied;
  };
  // A link whose data had to be stored first arrives after the click, perhaps too late.
  window.sharingCopyStoredLink = () => {
    const note = document.querySelector(".sh-stored-link");
    const say = (words) => (note.textContent = words);
    const done = () => say("Copied to the clipboard:");
    const failed = () => say("The link is ready. Click Copy link again to copy it:");
    if (window.sharingCopyLink(note.dataset.link)) done();
    else if (navigator.clipboard) navigator.clipboard.writeText(note.dataset.link).then(done, failed);
    else failed();
  };
  document.addEventListener("click", (event) => {
    const link = event.target.closest(".st-key-copy-link button") && document.querySelector(".sh-link").textContent;
    if (link) window.sharingCopyLink(link);
  });
}
