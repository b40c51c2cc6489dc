const forAdmins = { by: "admin", localOnly: true };

export const accounts = {
  "session.current": () => ({ open: true }),
  "session.clock": () => ({ effect: "shared" }),
  // The others know the owner's name, but only their own password.
  "session.signIn": (v) => ({ open: true, input: (sender) => ({ ...v.signIn, password: sender.password }) }),
  "session.signOut": () => ({ open: true, effect: "shared" }),

  "palette.search": (v) => ({ input: { search: v.resource } }),

  "users.list": () => forAdmins,
  "users.create": (v) => ({ ...forAdmins, input: { name: v.unused, role: "admin" } }),
  "users.update": async (v) => ({ ...forAdmins, input: { name: await v.colleague(), role: "admin" } }),
  "users.delete": async (v) => ({ ...forAdmins, input: { name: await v.colleague() } }),
  "users.resetPassword": async (v) => ({ ...forAdmins, input: { name: await v.colleague() } }),
  "users.changePassword": (v) => ({ localOnly: true, input: { oldPassword: v.password, newPassword: v.password } }),

  "tokens.list": (v) => ({ localOnly: true, input: { user: v.signIn.name } }),
  "tokens.create": (v) => ({ localOnly: true, input: { user: v.signIn.name, name: "another" } }),
  "tokens.revoke": (v) => ({ localOnly: true, input: { id: v.tokenId } }),
};
