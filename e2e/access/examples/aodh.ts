export const aodh = {};
