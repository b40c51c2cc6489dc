export { AlarmPage as default } from "../../../../features/alarms/alarm-page.tsx";
