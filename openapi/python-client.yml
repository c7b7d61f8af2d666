project_name_override: hazardline-client
package_name_override: hazardline_client
# Enums such as "ACT/360" stay plain strings.
literal_enums: true
