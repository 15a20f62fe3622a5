// A camera's picture, made small enough for a satellite connection.

const MOST_BYTES = 120_000;
const ATTEMPTS = [[1280, 0.7], [1280, 0.5], [1024, 0.5], [800, 0.5], [640, 0.4]];

// Returns a JPEG as a data: address. Drawing it again also drops the position that a camera records.
export async function shrink(file) {
  const picture = await createImageBitmap(file);
  const canvas = document.createElement("canvas");
  let jpeg;
  for (const [side, quality] of ATTEMPTS) {
    const scale = Math.min(1, side / Math.max(picture.width, picture.height));
    canvas.width = Math.max(1, Math.round(picture.width * scale));
    canvas.height = Math.max(1, Math.round(picture.height * scale));
    const pen = canvas.getContext("2d");
    pen.fillStyle = "#fff";
    pen.fillRect(0, 0, canvas.width, canvas.height);
    pen.imageSmoothingQuality = "high";
    pen.drawImage(picture, 0, 0, canvas.width, canvas.height);
    jpeg = canvas.toDataURL("image/jpeg", quality);
    if (jpeg.length * 0.75 <= MOST_BYTES) break;
  }
  picture.close();
  return jpeg;
}
