/** @type {import("next").NextConfig} */
export default {
  output: "export",
  trailingSlash: true,
  // The `types` script checks them, once, with the rest of the project.
  typescript: { ignoreBuildErrors: true },
};
