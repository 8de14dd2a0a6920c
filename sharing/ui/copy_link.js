// Browsers allow copying only inside the click itself, so it cannot wait for the server.
if (!window.sharingCopiesLinks) {
  window.sharingCopiesLinks = true;
  document.addEventListener("click", (event) => {
    if (!event.target.closest(".st-key-copy-link button")) return;
    const link = document.querySelector(".sh-link").textContent;
    // navigator.clipboard exists only on localhost and HTTPS; this works on a team's plain HTTP too.
    const fill = (copy) => {
      copy.clipboardData.setData("text/plain", link);
      copy.preventDefault();
    };
    document.addEventListener("copy", fill, { once: true });
    document.execCommand("copy");
    document.removeEventListener("copy", fill);
  });
}
