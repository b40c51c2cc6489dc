export { AlarmsPage as default } from "../../../features/alarms/alarms-page.tsx";
