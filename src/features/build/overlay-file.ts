import type { Environment } from '../../environment/environment.js';
import { readStored, type Format } from '../../environment/records/stored.js';
import { overlay, OVERLAY_VERSION, type Overlay } from '../../schema/overlay.js';

const FORMAT: Format<Overlay> = {
  what: 'the overlay',
  version: OVERLAY_VERSION,
  schema: overlay,
  hint: "Delete the file, then run 'tue make clean'.",
};

export function readOverlay({ overlayFile }: Environment): Overlay | undefined {
  return readStored(overlayFile, FORMAT);
}
