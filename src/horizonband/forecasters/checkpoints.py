"""Find a pretrained model's files, in a folder or on Hugging Face. Only its weights are read."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from horizonband.data.archive import file_digest
from horizonband.errors import SetupError, warn
from horizonband.imports import importing

CONFIG, WEIGHTS = "config.json", "model.safetensors"
# Entries of a configuration by which its author's code would be fetched or imported.
CODE_KEYS = ("auto_map", "quantization_config", "attn_implementation", "_attn_implementation")
REFIT = "Put that one back, or train anew with --refit or refit()"


class Checkpoint(NamedTuple):
    folder: Path
    revision: str  # the commit on Hugging Face, or a digest of a folder's files


def find_checkpoint(name: str, revision: str | None = None) -> Checkpoint:
    """That ``revision`` of the model, or else the latest."""
    found = _in_folder(Path(name)) if Path(name).is_dir() else _on_hub(name, revision)
    if revision not in (None, found.revision):
        raise SetupError(
            f"the state was fitted with revision {str(revision)[:12]} of '{name}', which is now "
            f"{found.revision[:12]}",
            REFIT,
        )
    try:
        config = json.loads((found.folder / CONFIG).read_bytes())
    except ValueError:
        config = None
    if not isinstance(config, dict) or "chronos_config" not in config:
        raise SetupError(f"'{name}' is no Chronos model, by its {CONFIG}")
    if any(map(config.get, CODE_KEYS)) or (found.folder / "adapter_config.json").exists():
        raise SetupError(f"'{name}' asks for code or an adapter, and only plain weights are loaded")
    return found


def _in_folder(folder: Path) -> Checkpoint:
    files = [folder / CONFIG, folder / WEIGHTS]
    if lacking := [file.name for file in files if not file.is_file()]:
        raise SetupError(f"the folder {folder} has no {lacking[0]}. Pickled weights are not loaded")
    digests = "".join(map(file_digest, files))
    return Checkpoint(folder.resolve(), hashlib.sha256(digests.encode()).hexdigest())


@cache
def _on_hub(name: str, revision: str | None) -> Checkpoint:
    """A stored revision is taken from the cache, so a nightly job needs no connection."""
    with importing:
        import huggingface_hub as hub

    def files(**options: Any) -> Checkpoint:
        paths = [hub.hf_hub_download(name, file, **options) for file in (CONFIG, WEIGHTS)]
        return Checkpoint(Path(paths[1]).parent, Path(paths[1]).parent.name)

    try:
        cached = files(revision=revision, local_files_only=True)
    except Exception:  # the library has many kinds of error for a name that it does not know
        cached = None
    if cached and revision:
        return cached
    try:
        url = hub.hf_hub_url(name, WEIGHTS, revision=revision)
        facts = hub.get_hf_file_metadata(url, retry_on_errors=not cached)
        if cached and cached.revision == facts.commit_hash:
            return cached
        warn(f"Downloading '{name}' from Hugging Face: {(facts.size or 0) / 1e6:,.0f} MB, once.")
        return files(revision=revision)
    except Exception as error:
        if cached:
            return cached
        which = f"revision {revision[:12]} of '{name}'" if revision else f"'{name}'"
        cause, advice = _why_not(error, hub.errors)
        raise SetupError(
            f"{which} is no folder, and could not be downloaded from Hugging Face: {cause}",
            f"{advice}, or give a folder that holds the model",
        ) from None


def _why_not(error: Exception, errors: Any) -> tuple[str, str]:
    """The cause of a failed download, and what to do about it."""
    if isinstance(error, errors.GatedRepoError):
        return "it is gated", "Accept its terms there and set HF_TOKEN"
    if isinstance(error, errors.HfHubHTTPError):
        status = error.response.status_code
        is_passing = status == 429 or status >= 500
        return f"the server answered {status}", "Try later" if is_passing else "Check the name"
    if isinstance(error, errors.HFValidationError):
        return "no model has such a name", "Check the name"
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename} cannot be written ({error.strerror})", "Set HF_HUB_CACHE"
    return f"the connection failed ({type(error).__name__})", "Check the connection"
